OPENQASM 2.0;
include "qelib1.inc";
gate rzz(theta) a,b { cx a,b; rz(theta) b; cx a,b; }
gate rxx(theta) a,b { h a; h b; rzz(theta) a,b; h a; h b; }
gate ms(theta) ion0,ion1,ion2,ion3 {
  rxx(theta) ion0,ion1;
  rxx(theta) ion0,ion2;
  rxx(theta) ion0,ion3;
  rxx(theta) ion1,ion2;
  rxx(theta) ion1,ion3;
  rxx(theta) ion2,ion3;
}
gate r(theta,phi) a { rz(-phi) a; rx(theta) a; rz(phi) a; }
gate global_r(theta,phi) ion0,ion1,ion2,ion3 { r(theta,phi) ion0; r(theta,phi) ion1; r(theta,phi) ion2; r(theta,phi) ion3; }
qreg q[4];
ms(-0.033000000000307915) q[0],q[1],q[2],q[3];
rz(pi) q[3];
ms(0.2150000000001942) q[0],q[1],q[2],q[3];
rz(pi) q[0];
ms(-0.106999999999987) q[0],q[1],q[2],q[3];
rz(pi) q[2];
ms(-0.10200000000012638) q[0],q[1],q[2],q[3];
rz(pi) q[3];
ms(0.003999999999648686) q[0],q[1],q[2],q[3];
rz(pi) q[2];
ms(0.05899999999949873) q[0],q[1],q[2],q[3];
rz(0.6000000000000001) q[0];
rz(-2.5415926535897935) q[1];
rz(-2.5415926535897935) q[2];
rz(-2.5415926535897935) q[3];
global_r(pi/2,pi/2) q[0],q[1],q[2],q[3];
// global phase: 3.141592653589793
