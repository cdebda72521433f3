fof(stmt_0, axiom, (?[Witness_prop__101]: is_prop_(Witness_prop__101))).
fof(stmt_1, axiom, is_prop_(true_)).
fof(stmt_2, axiom, is_prop_(false_)).
fof(stmt_3, axiom, (true_ != false_)).
fof(stmt_4, axiom,
    (![X_102]: (is_prop_(X_102) => ((X_102 = true_) | (X_102 = false_))))).
fof(stmt_5, axiom, (?[Witness_u_104]: is_u(Witness_u_104))).
fof(stmt_6, axiom, (?[Witness_box_106]: is_box(Witness_box_106))).
fof(stmt_7, axiom, (![V_0_107]: (is_u(V_0_107) => is_box(box(V_0_107))))).
fof(stmt_8, axiom,
    (![V_0_108]: (is_box(V_0_108) => is_u(select_Box_0(V_0_108))))).
fof(stmt_9, axiom, $true).
fof(stmt_10, axiom,
    (![A_109]: (is_box(A_109) => (~ occurs_in_box(A_109, A_109))))).
fof(stmt_11, axiom, (![V_box_110]: (is_box(V_box_110) => is_Box(V_box_110)))).
fof(stmt_12, axiom, $true).
fof(stmt_13, axiom,
    (![X_111]:
     (is_box(X_111) =>
      (![Y_112]:
       (is_box(Y_112) =>
        ((is_Box(X_111) & 
          is_Box(Y_112) & 
          (select_Box_0(X_111) = select_Box_0(Y_112))) =>
         (X_111 = Y_112))))))).
fof(stmt_14, axiom,
    (?[Witness_to_u_box_114]: is_to_u_box(Witness_to_u_box_114))).
fof(stmt_15, axiom,
    (![V_0_115]:
     (![V_1_116]:
      ((is_to_u_box(V_0_115) & is_u(V_1_116)) =>
       is_box(app_0(V_0_115, V_1_116)))))).
fof(stmt_16, axiom, (?[Witness_G_app_0_118]: is_G_app_0(Witness_G_app_0_118))).
fof(stmt_17, axiom,
    (![V_0_119]:
     (is_G_app_0(V_0_119) => is_to_u_box(proj_G_app_0_0(V_0_119))))).
fof(stmt_18, axiom,
    (![V_0_120]: (is_G_app_0(V_0_120) => is_u(proj_G_app_0_1(V_0_120))))).
fof(stmt_19, axiom,
    (![F_121]:
     (is_to_u_box(F_121) =>
      (![G_122]:
       (is_to_u_box(G_122) =>
        ((F_121 = G_122) | 
         (?[X_0_123]:
          (is_u(X_0_123) & 
           (~
            (((?[A_124]:
               (is_G_app_0(A_124) & 
                (X_0_123 = proj_G_app_0_1(A_124)) & 
                (F_121 = proj_G_app_0_0(A_124)))) & 
              (?[A_125]:
               (is_G_app_0(A_125) & 
                (X_0_123 = proj_G_app_0_1(A_125)) & 
                (G_122 = proj_G_app_0_0(A_125))))) =>
             (app_0(F_121, X_0_123) = app_0(G_122, X_0_123)))))))))))).
fof(stmt_20, axiom, is_to_u_box(h)).
fof(stmt_21, axiom, is_to_u_box(box-as-fun)).
fof(stmt_22, axiom,
    (![A_0_126]:
     (is_G_app_0(A_0_126) =>
      ((app_0(box-as-fun, proj_G_app_0_1(A_0_126)) =
        box(proj_G_app_0_1(A_0_126))) & 
       ((proj_G_app_0_1(A_0_126) = select_Box_0(box(proj_G_app_0_1(A_0_126)))) & 
        is_Box(box(proj_G_app_0_1(A_0_126)))))))).
fof(stmt_23, axiom, $false).
