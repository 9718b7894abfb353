OPENQASM 2.0;
include "qelib1.inc";
gate rzz(theta) a,b { cx a,b; rz(theta) b; cx a,b; }
gate global_ising(theta) ion0,ion1,ion2,ion3 {
  rzz(theta) ion0,ion1;
  rzz(theta) ion0,ion2;
  rzz(theta) ion0,ion3;
  rzz(theta) ion1,ion2;
  rzz(theta) ion1,ion3;
  rzz(theta) ion2,ion3;
}
gate global_ising_shape1(theta) ion0,ion1,ion2,ion3 {
  rzz(0.8646594534897586*theta) ion0,ion1;
  rzz(0.9634776767408729*theta) ion0,ion2;
  rzz(0.08438428967970985*theta) ion0,ion3;
  rzz(-0.05622795999597021*theta) ion1,ion2;
  rzz(0.9634776767408741*theta) ion1,ion3;
  rzz(0.8646594534897594*theta) ion2,ion3;
}
gate global_ising_shape2(theta) ion0,ion1,ion2,ion3 {
  rzz(-0.6759381029974698*theta) ion0,ion1;
  rzz(-0.1414754169068843*theta) ion0,ion2;
  rzz(1.380253753743016*theta) ion0,ion3;
  rzz(0.6197462462569849*theta) ion1,ion2;
  rzz(-0.14147541690688423*theta) ion1,ion3;
  rzz(-0.675938102997469*theta) ion2,ion3;
}
qreg q[4];
h q[0];
h q[1];
h q[2];
h q[3];
global_ising_shape1(0.08095672778181039) q[0],q[1],q[2],q[3];
x q[0];
global_ising_shape2(0.3816917538093813) q[0],q[1],q[2],q[3];
rx(-2.5415926535897935) q[0];
rx(0.6) q[1];
rx(0.6) q[2];
rx(0.6) q[3];
// global phase: 4.71238898038469
