fof(stmt_0, axiom, (?[Witness_prop__107]: is_prop_(Witness_prop__107))).
fof(stmt_1, axiom, is_prop_(true_)).
fof(stmt_2, axiom, is_prop_(false_)).
fof(stmt_3, axiom, (true_ != false_)).
fof(stmt_4, axiom,
    (![X_108]: (is_prop_(X_108) => ((X_108 = true_) | (X_108 = false_))))).
fof(stmt_5, axiom, (?[Witness_c_110]: is_c(Witness_c_110))).
fof(stmt_6, axiom, is_c(k)).
fof(stmt_7, axiom, is_c(y)).
fof(stmt_8, axiom, is_c(b)).
fof(stmt_9, axiom, is_c(g)).
fof(stmt_10, axiom, is_c(r)).
fof(stmt_11, axiom, $true).
fof(stmt_12, axiom,
    (![A_111]: (is_c(A_111) => (~ occurs_in_c(A_111, A_111))))).
fof(stmt_13, axiom,
    (![V_c_112]:
     (is_c(V_c_112) =>
      (is_K(V_c_112) | 
       is_Y(V_c_112) | 
       is_B(V_c_112) | 
       is_G(V_c_112) | 
       is_R(V_c_112))))).
fof(stmt_14, axiom,
    (![V_c_113]:
     (is_c(V_c_113) =>
      (((~ is_K(V_c_113)) | (~ is_Y(V_c_113))) & 
       ((~ is_Y(V_c_113)) | (~ is_G(V_c_113))) & 
       ((~ is_G(V_c_113)) | (~ is_R(V_c_113))) & 
       ((~ is_K(V_c_113)) | (~ is_G(V_c_113))) & 
       ((~ is_B(V_c_113)) | (~ is_R(V_c_113))) & 
       ((~ is_Y(V_c_113)) | (~ is_R(V_c_113))) & 
       ((~ is_B(V_c_113)) | (~ is_G(V_c_113))) & 
       ((~ is_K(V_c_113)) | (~ is_B(V_c_113))) & 
       ((~ is_Y(V_c_113)) | (~ is_B(V_c_113))) & 
       ((~ is_K(V_c_113)) | (~ is_R(V_c_113))))))).
fof(stmt_15, axiom,
    (![X_114]:
     (is_c(X_114) =>
      (![Y_115]:
       (is_c(Y_115) => ((is_K(X_114) & is_K(Y_115)) => (X_114 = Y_115))))))).
fof(stmt_16, axiom,
    (![X_116]:
     (is_c(X_116) =>
      (![Y_117]:
       (is_c(Y_117) => ((is_Y(X_116) & is_Y(Y_117)) => (X_116 = Y_117))))))).
fof(stmt_17, axiom,
    (![X_118]:
     (is_c(X_118) =>
      (![Y_119]:
       (is_c(Y_119) => ((is_B(X_118) & is_B(Y_119)) => (X_118 = Y_119))))))).
fof(stmt_18, axiom,
    (![X_120]:
     (is_c(X_120) =>
      (![Y_121]:
       (is_c(Y_121) => ((is_G(X_120) & is_G(Y_121)) => (X_120 = Y_121))))))).
fof(stmt_19, axiom,
    (![X_122]:
     (is_c(X_122) =>
      (![Y_123]:
       (is_c(Y_123) => ((is_R(X_122) & is_R(Y_123)) => (X_122 = Y_123))))))).
fof(stmt_20, axiom,
    ((~ p(k)) & 
     is_Y(y) & 
     p(g) & 
     is_K(k) & 
     (~ p(y)) & 
     (~ p(b)) & 
     is_B(b) & 
     is_R(r) & 
     p(r) & 
     is_G(g))).
