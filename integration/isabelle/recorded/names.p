fof(stmt_0, axiom, (?[Witness_prop__43]: is_prop_(Witness_prop__43))).
fof(stmt_1, axiom, is_prop_(true_)).
fof(stmt_2, axiom, is_prop_(false_)).
fof(stmt_3, axiom, (true_ != false_)).
fof(stmt_4, axiom,
    (![X_44]: (is_prop_(X_44) => ((X_44 = true_) | (X_44 = false_))))).
fof(stmt_5, axiom, (?[Witness_u_46]: is_u(Witness_u_46))).
fof(stmt_6, axiom, is_u(y)).
fof(stmt_7, axiom, is_u(x)).
fof(stmt_8, axiom, (x != y)).
