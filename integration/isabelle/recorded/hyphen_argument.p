fof(stmt_0, axiom, (?[Witness_prop__97]: is_prop_(Witness_prop__97))).
fof(stmt_1, axiom, is_prop_(true_)).
fof(stmt_2, axiom, is_prop_(false_)).
fof(stmt_3, axiom, (true_ != false_)).
fof(stmt_4, axiom,
    (![X_98]: (is_prop_(X_98) => ((X_98 = true_) | (X_98 = false_))))).
fof(stmt_5, axiom, (?[Witness_u_100]: is_u(Witness_u_100))).
fof(stmt_6, axiom, (?[Witness_box_102]: is_box(Witness_box_102))).
fof(stmt_7, axiom, (![V_0_103]: (is_u(V_0_103) => is_box(box(V_0_103))))).
fof(stmt_8, axiom,
    (![V_0_104]: (is_box(V_0_104) => is_u(select_Box_0(V_0_104))))).
fof(stmt_9, axiom, $true).
fof(stmt_10, axiom,
    (![A_105]: (is_box(A_105) => (~ occurs_in_box(A_105, A_105))))).
fof(stmt_11, axiom, (![V_box_106]: (is_box(V_box_106) => is_Box(V_box_106)))).
fof(stmt_12, axiom, $true).
fof(stmt_13, axiom,
    (![X_107]:
     (is_box(X_107) =>
      (![Y_108]:
       (is_box(Y_108) =>
        ((is_Box(X_107) & 
          is_Box(Y_108) & 
          (select_Box_0(X_107) = select_Box_0(Y_108))) =>
         (X_107 = Y_108))))))).
fof(stmt_14, axiom,
    (?[Witness_to_u_box_110]: is_to_u_box(Witness_to_u_box_110))).
fof(stmt_15, axiom,
    (![V_0_111]:
     (![V_1_112]:
      ((is_to_u_box(V_0_111) & is_u(V_1_112)) =>
       is_box(app_0(V_0_111, V_1_112)))))).
fof(stmt_16, axiom, (?[Witness_G_app_0_114]: is_G_app_0(Witness_G_app_0_114))).
fof(stmt_17, axiom,
    (![V_0_115]:
     (is_G_app_0(V_0_115) => is_to_u_box(proj_G_app_0_0(V_0_115))))).
fof(stmt_18, axiom,
    (![V_0_116]: (is_G_app_0(V_0_116) => is_u(proj_G_app_0_1(V_0_116))))).
fof(stmt_19, axiom,
    (![F_117]:
     (is_to_u_box(F_117) =>
      (![G_118]:
       (is_to_u_box(G_118) =>
        ((F_117 = G_118) | 
         (?[X_0_119]:
          (is_u(X_0_119) & 
           (~
            (((?[A_120]:
               (is_G_app_0(A_120) & 
                (X_0_119 = proj_G_app_0_1(A_120)) & 
                (F_117 = proj_G_app_0_0(A_120)))) & 
              (?[A_121]:
               (is_G_app_0(A_121) & 
                (X_0_119 = proj_G_app_0_1(A_121)) & 
                (G_118 = proj_G_app_0_0(A_121))))) =>
             (app_0(F_117, X_0_119) = app_0(G_118, X_0_119)))))))))))).
fof(stmt_20, axiom, is_to_u_box(box-as-fun)).
fof(stmt_21, axiom,
    (![A_0_122]:
     (is_G_app_0(A_0_122) =>
      ((app_0(box-as-fun, proj_G_app_0_1(A_0_122)) =
        box(proj_G_app_0_1(A_0_122))) & 
       ((proj_G_app_0_1(A_0_122) = select_Box_0(box(proj_G_app_0_1(A_0_122)))) & 
        is_Box(box(proj_G_app_0_1(A_0_122)))))))).
fof(stmt_22, axiom, p(box-as-fun)).
