fof(stmt_0, axiom, (?[Witness_prop__150]: is_prop_(Witness_prop__150))).
fof(stmt_1, axiom, is_prop_(true_)).
fof(stmt_2, axiom, is_prop_(false_)).
fof(stmt_3, axiom, (true_ != false_)).
fof(stmt_4, axiom,
    (![X_151]: (is_prop_(X_151) => ((X_151 = true_) | (X_151 = false_))))).
fof(stmt_5, axiom, (?[Witness_n_153]: is_n(Witness_n_153))).
fof(stmt_6, axiom, (![V_0_154]: (is_n(V_0_154) => is_n(s(V_0_154))))).
fof(stmt_7, axiom, (![V_0_155]: (is_n(V_0_155) => is_n(select_S_0(V_0_155))))).
fof(stmt_8, axiom, is_n(z)).
fof(stmt_9, axiom,
    (![X_156]:
     (is_n(X_156) =>
      (![Y_157]:
       (is_n(Y_157) =>
        ((is_S(Y_157) & 
          ((X_156 = select_S_0(Y_157)) | 
           occurs_in_n(X_156, select_S_0(Y_157)))) =>
         occurs_in_n(X_156, Y_157))))))).
fof(stmt_10, axiom,
    (![A_158]: (is_n(A_158) => (~ occurs_in_n(A_158, A_158))))).
fof(stmt_11, axiom,
    (![V_n_159]: (is_n(V_n_159) => (is_S(V_n_159) | is_Z(V_n_159))))).
fof(stmt_12, axiom,
    (![V_n_160]: (is_n(V_n_160) => ((~ is_S(V_n_160)) | (~ is_Z(V_n_160)))))).
fof(stmt_13, axiom,
    (![X_161]:
     (is_n(X_161) =>
      (![Y_162]:
       (is_n(Y_162) =>
        ((is_S(X_161) & is_S(Y_162) & (select_S_0(X_161) = select_S_0(Y_162))) =>
         (X_161 = Y_162))))))).
fof(stmt_14, axiom,
    (![X_163]:
     (is_n(X_163) =>
      (![Y_164]:
       (is_n(Y_164) => ((is_Z(X_163) & is_Z(Y_164)) => (X_163 = Y_164))))))).
fof(stmt_15, axiom, (?[Witness__nat_166]: is__nat(Witness__nat_166))).
fof(stmt_16, axiom,
    (![V_0_167]: (is__nat(V_0_167) => is__nat(_succ(V_0_167))))).
fof(stmt_17, axiom,
    (![V_0_168]: (is__nat(V_0_168) => is__nat(select__succ_0(V_0_168))))).
fof(stmt_18, axiom, is__nat(_zero)).
fof(stmt_19, axiom,
    (![X_169]:
     (is__nat(X_169) =>
      (![Y_170]:
       (is__nat(Y_170) =>
        ((is__succ(Y_170) & 
          ((X_169 = select__succ_0(Y_170)) | 
           occurs_in__nat(X_169, select__succ_0(Y_170)))) =>
         occurs_in__nat(X_169, Y_170))))))).
fof(stmt_20, axiom,
    (![A_171]: (is__nat(A_171) => (~ occurs_in__nat(A_171, A_171))))).
fof(stmt_21, axiom,
    (![V__nat_172]:
     (is__nat(V__nat_172) => (is__succ(V__nat_172) | is__zero(V__nat_172))))).
fof(stmt_22, axiom,
    (![V__nat_173]:
     (is__nat(V__nat_173) =>
      ((~ is__succ(V__nat_173)) | (~ is__zero(V__nat_173)))))).
fof(stmt_23, axiom,
    (![X_174]:
     (is__nat(X_174) =>
      (![Y_175]:
       (is__nat(Y_175) =>
        ((is__succ(X_174) & 
          is__succ(Y_175) & 
          (select__succ_0(X_174) = select__succ_0(Y_175))) =>
         (X_174 = Y_175))))))).
fof(stmt_24, axiom,
    (![X_176]:
     (is__nat(X_176) =>
      (![Y_177]:
       (is__nat(Y_177) =>
        ((is__zero(X_176) & is__zero(Y_177)) => (X_176 = Y_177))))))).
fof(stmt_25, axiom, is__nat(decr_ev)).
fof(stmt_26, axiom, is_n(x0)).
fof(stmt_27, axiom,
    (![V_0_178]:
     (is__nat(V_0_178) =>
      (![V_1_179]:
       (is_n(V_1_179) =>
        (ev(V_0_178, V_1_179) =>
         ((is__succ(V_0_178) & (V_1_179 = z) & is_Z(z)) | 
          (ev(select__succ_0(V_0_178), select_S_0(select_S_0(V_1_179))) & 
           is__succ(V_0_178) & 
           is_S(V_1_179) & 
           is_S(select_S_0(V_1_179)))))))))).
fof(stmt_28, axiom, (ev(decr_ev, x0) & is_Z(z) & (x0 != z))).
