;; Realizations of Why3's standard library: see `realize` in docs/smtlib.md.
;;
;; `install` makes each section the prelude of the theories that its `; theory` line names. In one for
;; bit-vectors, WIDTH is the number in that name. A line that starts with a version of Why3 is only
;; for that one.
;;
;; Every name under `:axioms` must be an axiom or a lemma that the theory sends, and must hold of the
;; definitions. Where a theory leaves a value open, so does its definition, by a declared function.

;; Integers

; theory int.Abs
(realize :axioms (Abs_le Abs_pos))

; theory int.MinMax
(realize :axioms (Min_r Max_l Min_comm Max_comm Min_assoc Max_assoc))

; theory int.Div2
(realize :axioms (div2))

; theory int.EuclideanDivision
(realize
  :axioms (Div_unique Div_bound Div_inf Div_inf_neg Mod_0 Div_1_left Div_minus1_left Mod_1_left
    Mod_minus1_left Div_mult Mod_mult))

; theory int.ComputerDivision
(realize
  :definitions (
    (define-fun Computer.div ((x Int) (y Int)) Int (ite (<= 0 x) (div x y) (- (div (- x) y))))
    (define-fun Computer.mod ((x Int) (y Int)) Int (ite (<= 0 x) (mod x y) (- (mod (- x) y)))))
  :functions ((div Computer.div) (mod Computer.mod))
  :axioms (Div_mod Div_bound Mod_bound Div_sign_pos Div_sign_neg Mod_sign_pos Mod_sign_neg
    Rounds_toward_zero Div_1 Mod_1 Div_inf Mod_inf Div_mult Mod_mult))

; theory int.Power
(realize
  :definitions (
    (declare-fun Power.negative (Int Int) Int)
    (define-fun-rec Power.power ((x Int) (n Int)) Int
      (ite (< n 0) (Power.negative x n) (ite (= n 0) 1 (* x (Power.power x (- n 1)))))))
  :functions ((power Power.power))
  :axioms (Power_0 Power_s Power_s_alt Power_1 Power_sum Power_mult Power_comm1 Power_comm2
    Power_non_neg Power_pos Power_monotonic))

; theory int.NumOf
(realize
  :definitions (
    (define-fun-rec NumOf.numof ((p (Array Int Bool)) (a Int) (b Int)) Int
      (ite (<= b a) 0 (+ (NumOf.numof p a (- b 1)) (ite (select p (- b 1)) 1 0)))))
  :functions ((numof NumOf.numof))
  :axioms (|numof'def| Numof_bounds Numof_append Numof_left_no_add Numof_left_add Empty Full
    numof_increasing numof_strictly_increasing numof_change_any numof_change_some
    numof_change_equiv))

; theory int.Sum
(realize
  :definitions (
    (define-fun-rec Sum.sum ((f (Array Int Int)) (a Int) (b Int)) Int
      (ite (<= b a) 0 (+ (Sum.sum f a (- b 1)) (select f (- b 1))))))
  :functions ((sum Sum.sum))
  :axioms (|sum'def| sum_left sum_ext sum_le sum_zero sum_nonneg sum_decomp shift_left))

; theory int.SumParam
(realize
  :definitions (
    (define-fun-rec SumParam.sum (par (t) ((f (Array t (Array Int Int))) (x t) (a Int) (b Int)) Int
      (ite (<= b a) 0 (+ (SumParam.sum f x a (- b 1)) (select (select f x) (- b 1)))))))
  :functions ((sum SumParam.sum))
  :axioms (|sum'def| sum_left sum_ext sum_le sum_zero sum_nonneg sum_decomp shift_left
    sum_middle_change))

; theory int.Iter
(realize
  :definitions (
    (declare-fun Iter.negative (par (t) ((Array t t) Int t) t))
    (define-fun-rec Iter.iter (par (t) ((f (Array t t)) (k Int) (x t)) t
      (ite (< k 0) (Iter.negative f k x) (ite (= k 0) x (Iter.iter f (- k 1) (select f x)))))))
  :functions ((iter Iter.iter))
  :axioms (|iter'def| iter_1 iter_s))

; theory int.IntInf
(realize :axioms (Refl Trans Antisymm Total))

; theory int.HOInduction
(realize :axioms (induction))

; theory number.Parity
(realize
  :axioms (even_or_odd even_not_odd odd_not_even even_odd odd_even even_even odd_odd even_2k odd_2k1
    even_mod2))

; theory number.Divisibility
(realize
  :axioms (|divides'spec| divides_refl divides_1_n divides_0 divides_left divides_right divides_oppr
    divides_oppl divides_oppr_rev divides_oppl_rev divides_plusr divides_minusr divides_multl
    divides_multr divides_factorl divides_factorr divides_n_1 divides_antisym divides_trans
    divides_bounds mod_divides_euclidean divides_mod_euclidean mod_divides_computer
    divides_mod_computer even_divides odd_divides))

; theory number.Gcd
(realize
  :definitions (
    (define-fun-rec Gcd.gcd ((a Int) (b Int)) Int (ite (= b 0) (abs a) (Gcd.gcd b (mod a b)))))
  :functions ((gcd Gcd.gcd))
  :axioms (gcd_nonneg gcd_def1 gcd_def2 gcd_def3 gcd_unique Assoc Comm gcd_0_pos gcd_0_neg gcd_opp
    gcd_euclid Gcd_computer_mod Gcd_euclidean_mod gcd_mult))

; theory number.Prime
(realize :axioms (not_prime_1 prime_2 prime_3 prime_divisors small_divisors even_prime odd_prime))

; theory number.Coprime
(realize :axioms (prime_coprime Gauss Euclid gcd_coprime))

; theory real.Real
(realize :axioms (add_div sub_div neg_div assoc_mul_div assoc_div_mul assoc_div_div))

;; Maps and arrays

; theory map.MapExt
(realize :axioms (extensionality))

; theory map.MapExchange
(realize :axioms (exchange_set))

; theory map.Occ
(realize
  :definitions (
    (define-fun-rec Occ.occ (par (t) ((v t) (m (Array Int t)) (l Int) (u Int)) Int
      (ite (<= u l) 0 (+ (Occ.occ v m l (- u 1)) (ite (= (select m (- u 1)) v) 1 0))))))
  :functions ((occ Occ.occ))
  :axioms (occ_empty occ_right_no_add occ_right_add occ_left_no_add occ_left_add occ_bounds
    occ_append occ_neq occ_exists occ_pos occ_eq occ_exchange))

; theory map.MapPermut
(realize
  :definitions (
    (define-fun MapPermut.permut (par (t) ((m (Array Int t)) (n (Array Int t)) (l Int) (u Int)) Bool
      (forall ((i Int))
        (=> (and (<= l i) (< i u)) (= (Occ.occ (select m i) m l u) (Occ.occ (select m i) n l u)))))))
  :functions ((permut MapPermut.permut))
  :axioms (permut permut_trans permut_exists))

; theory map.MapInjection
(realize :axioms (injective_surjective injection_occ))

; theory array.Array
(realize
  :definitions (
    (declare-datatype array (par (t) ((Array.make (Array.elts (Array Int t)) (Array.size Int)))))
    (define-fun Array.contents (par (t) ((a (array t))) (Array Int t) (Array.elts a)))
    (define-fun Array.normal (par (t) ((a (array t))) Bool (<= 0 (Array.size a))))
    (define-fun Array.length (par (t) ((a (array t))) Int (ite (Array.normal a) (Array.size a) 0)))
    (define-fun Array.update (par (t) ((a (array t)) (i Int) (v t)) (array t)
      (Array.make (store (Array.elts a) i v) (Array.size a))))
    (define-fun Array.constant (par (t) ((n Int) (v t)) (array t)
      (Array.make ((as const (Array Int t)) v) n))))
  :sort array
  :functions ((elts Array.contents) (length Array.length) (|mixfix [<-]| Array.update)
    (make Array.constant))
  :fields (elts length)
  :normal-form Array.normal
  :axioms (|array'invariant| |mixfix [<-]'spec| make_spec))

; theory array.ArrayPermut
(realize :axioms (exchange_permut_sub permut_sub_trans permut_sub_weakening exchange_permut_all))

; theory array.ToList
(realize :axioms (to_list_append))
(realize :unused (to_list) :axioms (|to_list'def|))

; theory array.ToSeq
(realize :axioms (to_seq_length to_seq_nth))
(realize :unused (to_seq_sub) :axioms (|to_seq_sub'def|))

; theory array.Inversions
(realize :axioms (exchange_inversion))

; theory matrix.Matrix
(realize
  :definitions (
    (declare-datatype matrix (par (t)
      ((Matrix.make (Matrix.elts (Array Int (Array Int t))) (Matrix.height Int) (Matrix.width Int)))))
    (define-fun Matrix.contents (par (t) ((m (matrix t))) (Array Int (Array Int t)) (Matrix.elts m)))
    (define-fun Matrix.normal (par (t) ((m (matrix t))) Bool
      (and (<= 0 (Matrix.height m)) (<= 0 (Matrix.width m)))))
    (define-fun Matrix.rows (par (t) ((m (matrix t))) Int (ite (Matrix.normal m) (Matrix.height m) 0)))
    (define-fun Matrix.columns (par (t) ((m (matrix t))) Int (ite (Matrix.normal m) (Matrix.width m) 0)))
    (define-fun Matrix.update (par (t) ((m (matrix t)) (r Int) (c Int) (v t)) (matrix t)
      (Matrix.make (store (Matrix.elts m) r (store (select (Matrix.elts m) r) c v))
        (Matrix.height m) (Matrix.width m)))))
  :sort matrix
  :functions ((elts Matrix.contents) (rows Matrix.rows) (columns Matrix.columns) (update Matrix.update))
  :fields (elts rows columns)
  :normal-form Matrix.normal
  :axioms (|matrix'invariant| |update'spec|))

; theory set.Set
(realize
  :axioms (subset_refl subset_trans is_empty_empty empty_is_empty mem_singleton add_remove remove_add
    subset_remove subset_union_1 subset_union_2 subset_inter_1 subset_inter_2 subset_diff
    disjoint_inter_empty disjoint_diff_eq disjoint_diff_s2 subset_filter mem_map
1.5 extensionality
  ))
(realize :unused (pick product filter) :axioms (pick_def product_def filter_def))

;; Lists and trees

; theory option.Option
(realize :axioms (|is_none'spec|))

; theory list.List
(realize :axioms (|is_nil'spec|))

; theory list.Length
(realize :axioms (Length_nonnegative Length_nil))

; theory list.Append
(realize :axioms (Append_assoc Append_l_nil Append_length mem_append mem_decomp))

; theory list.Quant
(realize :axioms (|for_all'spec| |for_some'spec| |mem'spec|))

; theory list.NthLength
(realize :axioms (nth_none_1 nth_none_2 nth_none_3))

; theory list.NthHdTl
(realize :axioms (Nth_tl Nth0_head))

; theory list.NthLengthAppend
(realize :axioms (nth_append_1 nth_append_2))

; theory list.Reverse
(realize :axioms (reverse_append reverse_cons cons_reverse reverse_reverse reverse_mem Reverse_length))

; theory list.RevAppend
(realize :axioms (rev_append_append_l rev_append_length rev_append_def rev_append_append_r))

; theory list.NumOcc
(realize :axioms (Num_Occ_NonNeg Mem_Num_Occ Append_Num_Occ reverse_num_occ))

; theory list.Permut
(realize
  :axioms (Permut_refl Permut_sym Permut_trans Permut_cons Permut_swap Permut_cons_append
    Permut_assoc Permut_append Permut_append_swap Permut_mem Permut_length))

; theory list.FoldLeft
(realize :axioms (fold_left_append))

; theory list.FoldRight
(realize :axioms (fold_right_append))

; theory list.Elements
(realize :axioms (elements_mem))

; theory list.Sorted
(realize :axioms (sorted_mem sorted_append))

; theory list.Distinct
(realize :axioms (distinct_append))
(realize :unused (distinct) :axioms (distinct_zero distinct_one distinct_many distinct_inversion))

; theory list.NthNoOpt
(realize :unused (nth) :axioms (nth_cons_0 nth_cons_n))

; theory list.HdTlNoOpt
(realize :unused (hd tl) :axioms (hd_cons tl_cons))

; theory bintree.Tree
(realize :axioms (|is_empty'spec|))

; theory bintree.Size
(realize :axioms (size_nonneg size_empty))

; theory bintree.Occ
(realize :axioms (occ_nonneg))

; theory bintree.Height
(realize :axioms (height_nonneg))

; theory bintree.InorderLength
(realize :axioms (inorder_length))

;; Finite sets, as lists in any order and with repetitions. `pick` stays free, so a task that mentions
;; it gets a candidate at best.

; theory set.Fset
(realize
  :definitions (
    (declare-datatype fset (par (t) ((Fset.empty) (Fset.add (Fset.first t) (Fset.rest (fset t))))))
    (define-fun Fset.none (par (t) () (fset t) (as Fset.empty (fset t))))
    (define-fun Fset.with (par (t) ((x t) (s (fset t))) (fset t) (Fset.add x s)))
    (define-fun-rec Fset.mem (par (t) ((x t) (s (fset t))) Bool
      (match s ((Fset.empty false) ((Fset.add y r) (or (= x y) (Fset.mem x r)))))))
    (define-fun-rec Fset.subset (par (t) ((s (fset t)) (u (fset t))) Bool
      (match s ((Fset.empty true) ((Fset.add y r) (and (Fset.mem y u) (Fset.subset r u)))))))
    (define-fun Fset.equal (par (t) ((s (fset t)) (u (fset t))) Bool
      (and (Fset.subset s u) (Fset.subset u s))))
    (define-fun Fset.is_empty (par (t) ((s (fset t))) Bool ((_ is Fset.empty) s)))
    (define-fun-rec Fset.union (par (t) ((s (fset t)) (u (fset t))) (fset t)
      (match s ((Fset.empty u) ((Fset.add y r) (Fset.add y (Fset.union r u)))))))
    (define-fun-rec Fset.inter (par (t) ((s (fset t)) (u (fset t))) (fset t)
      (match s ((Fset.empty s)
        ((Fset.add y r) (ite (Fset.mem y u) (Fset.add y (Fset.inter r u)) (Fset.inter r u)))))))
    (define-fun-rec Fset.diff (par (t) ((s (fset t)) (u (fset t))) (fset t)
      (match s ((Fset.empty s)
        ((Fset.add y r) (ite (Fset.mem y u) (Fset.diff r u) (Fset.add y (Fset.diff r u))))))))
    (define-fun-rec Fset.remove (par (t) ((x t) (s (fset t))) (fset t)
      (match s ((Fset.empty s)
        ((Fset.add y r) (ite (= x y) (Fset.remove x r) (Fset.add y (Fset.remove x r))))))))
    (define-fun-rec Fset.filter (par (t) ((s (fset t)) (p (Array t Bool))) (fset t)
      (match s ((Fset.empty s)
        ((Fset.add y r) (ite (select p y) (Fset.add y (Fset.filter r p)) (Fset.filter r p)))))))
    (define-fun-rec Fset.map (par (t u) ((f (Array t u)) (s (fset t))) (fset u)
      (match s ((Fset.empty (as Fset.empty (fset u)))
        ((Fset.add y r) (Fset.add (select f y) (Fset.map f r)))))))
    (define-fun-rec Fset.cardinal (par (t) ((s (fset t))) Int
      (match s ((Fset.empty 0) ((Fset.add y r) (+ (Fset.cardinal r) (ite (Fset.mem y r) 0 1))))))))
  :sort fset
  :equivalence Fset.equal
  :functions ((mem Fset.mem) (|infix ==| Fset.equal) (subset Fset.subset) (is_empty Fset.is_empty)
    (empty Fset.none) (add Fset.with) (remove Fset.remove) (union Fset.union) (inter Fset.inter)
    (diff Fset.diff) (filter Fset.filter) (map Fset.map) (cardinal Fset.cardinal))
  :axioms (extensionality subset_refl subset_trans is_empty_empty empty_is_empty add_def
    mem_singleton remove_def add_remove remove_add subset_remove union_def subset_union_1
    subset_union_2 inter_def subset_inter_1 subset_inter_2 diff_def subset_diff pick_def
    disjoint_inter_empty disjoint_diff_eq disjoint_diff_s2 filter_def subset_filter map_def mem_map
    cardinal_nonneg cardinal_empty cardinal_add cardinal_remove cardinal_subset subset_eq cardinal1
    cardinal_union cardinal_inter_disjoint cardinal_diff cardinal_filter cardinal_map |infix ==|
    subset is_empty))

; theory set.FsetInt
(realize
  :definitions (
    (declare-const FsetInt.least_of_none Int)
    (declare-const FsetInt.greatest_of_none Int)
    (define-fun-rec FsetInt.min_elt ((s (fset Int))) Int
      (match s ((Fset.empty FsetInt.least_of_none)
        ((Fset.add y r) (ite (or (Fset.is_empty r) (<= y (FsetInt.min_elt r))) y (FsetInt.min_elt r))))))
    (define-fun-rec FsetInt.max_elt ((s (fset Int))) Int
      (match s ((Fset.empty FsetInt.greatest_of_none)
        ((Fset.add y r) (ite (or (Fset.is_empty r) (>= y (FsetInt.max_elt r))) y (FsetInt.max_elt r))))))
    (define-fun-rec FsetInt.interval ((l Int) (r Int)) (fset Int)
      (ite (<= r l) (as Fset.empty (fset Int)) (Fset.add l (FsetInt.interval (+ l 1) r)))))
  :functions ((min_elt FsetInt.min_elt) (max_elt FsetInt.max_elt) (interval FsetInt.interval))
  :axioms (min_elt_def max_elt_def interval_def cardinal_interval))

; theory set.FsetSum
(realize
  :definitions (
    (define-fun-rec FsetSum.sum (par (t) ((s (fset t)) (f (Array t Int))) Int
      (match s ((Fset.empty 0)
        ((Fset.add y r) (+ (FsetSum.sum r f) (ite (Fset.mem y r) 0 (select f y)))))))))
  :functions ((sum FsetSum.sum))
  :axioms (sum_def_empty sum_add sum_remove sum_union sum_eq cardinal_is_sum))

;; Sequences, as lists

; theory seq.Seq
(realize
  :definitions (
    (declare-datatype seq (par (t) ((Seq.empty) (Seq.cons (Seq.first t) (Seq.rest (seq t))))))
    (declare-fun Seq.outside (par (t) (Int) t))
    (define-fun Seq.none (par (t) () (seq t) (as Seq.empty (seq t))))
    (define-fun Seq.equal (par (t) ((s (seq t)) (u (seq t))) Bool (= s u)))
    (define-fun Seq.prepend (par (t) ((x t) (s (seq t))) (seq t) (Seq.cons x s)))
    (define-fun Seq.singleton (par (t) ((x t)) (seq t) (Seq.cons x (as Seq.empty (seq t)))))
    (define-fun-rec Seq.length (par (t) ((s (seq t))) Int
      (match s ((Seq.empty 0) ((Seq.cons x r) (+ 1 (Seq.length r)))))))
    (define-fun-rec Seq.get (par (t) ((s (seq t)) (i Int)) t
      (match s ((Seq.empty ((as Seq.outside t) i)) ((Seq.cons x r) (ite (= i 0) x (Seq.get r (- i 1))))))))
    (define-fun-rec Seq.set (par (t) ((s (seq t)) (i Int) (v t)) (seq t)
      (match s ((Seq.empty s)
        ((Seq.cons x r) (ite (= i 0) (Seq.cons v r) (Seq.cons x (Seq.set r (- i 1) v))))))))
    (define-fun-rec Seq.append (par (t) ((s (seq t)) (u (seq t))) (seq t)
      (match s ((Seq.empty u) ((Seq.cons x r) (Seq.cons x (Seq.append r u)))))))
    (define-fun Seq.snoc (par (t) ((s (seq t)) (x t)) (seq t) (Seq.append s (Seq.singleton x))))
    (define-fun-rec Seq.between (par (t) ((s (seq t)) (i Int) (j Int)) (seq t)
      (match s ((Seq.empty s)
        ((Seq.cons x r) (let ((later (Seq.between r (- i 1) (- j 1))))
          (ite (and (<= i 0) (< 0 j)) (Seq.cons x later) later)))))))
    (define-fun Seq.from (par (t) ((s (seq t)) (i Int)) (seq t) (Seq.between s i (Seq.length s))))
    (define-fun Seq.before (par (t) ((s (seq t)) (j Int)) (seq t) (Seq.between s 0 j)))
    (define-fun-rec Seq.tabulate (par (t) ((f (Array Int t)) (i Int) (j Int)) (seq t)
      (ite (<= j i) (as Seq.empty (seq t)) (Seq.cons (select f i) (Seq.tabulate f (+ i 1) j)))))
    (define-fun Seq.create (par (t) ((n Int) (f (Array Int t))) (seq t) (Seq.tabulate f 0 n))))
  :sort seq
  :functions ((length Seq.length) (get Seq.get) (|infix ==| Seq.equal) (create Seq.create)
    (empty Seq.none) (set Seq.set) (|mixfix [<-]| Seq.set) (singleton Seq.singleton)
    (cons Seq.prepend) (snoc Seq.snoc) (|mixfix [..]| Seq.between) (|mixfix [_..]| Seq.from)
    (|mixfix [.._]| Seq.before) (|infix ++| Seq.append))
  :axioms (length_nonnegative |infix =='spec| |create'spec| |empty'def| |set'def| |set'spec|
    |mixfix [<-]'def| |singleton'spec| |cons'spec| |snoc'spec| |mixfix [..]'def| |mixfix [..]'spec|
    |mixfix [_..]'def| |mixfix [.._]'def| |infix ++'spec| singleton cons snoc |infix ++|))

; theory seq.FreeMonoid
(realize
  :axioms (associative left_neutral right_neutral cons_def snoc_def double_sub_sequence cons_back
    snoc_back cat_back cons_dec snoc_dec cat_dec empty_dec singleton_dec))

; theory seq.Mem
(realize :axioms (mem_append mem_tail))

; theory seq.Exchange
(realize :axioms (exchange_set))

; theory seq.Permut
(realize
  :axioms (exchange_permut_sub Permut_sub_weakening permut_refl permut_sym permut_trans
    permut_exists permut_all_mem exchange_permut_all))

; theory seq.ToList
(realize :axioms (to_list_length to_list_nth to_list_def_cons))
(realize :unused (to_list) :axioms (to_list_empty to_list_cons))

; theory seq.OfList
(realize
  :axioms (length_of_list elts_seq_of_list is_of_list of_list_app of_list_app_length of_list_snoc
    convolution_to_of_list))

; theory seq.Sorted
(realize :axioms (sorted_cons sorted_append sorted_snoc))

; theory seq.Sum
(realize :axioms (sum_snoc sum_tail sum_tail_tail))

; theory seq.Occ
(realize :axioms (occ_cons occ_snoc occ_tail append_num_occ))

;; Bit-vectors

; theory bv.BV8 bv.BV16 bv.BV32 bv.BV64 bv.BV128 bv.BV256
(realize
  :definitions (
    (define-sort BVWIDTH () (_ BitVec WIDTH))
    (define-fun BVWIDTH.of_int ((i Int)) BVWIDTH ((_ int2bv WIDTH) i))
    (define-fun BVWIDTH.amount ((n Int)) BVWIDTH (BVWIDTH.of_int (ite (and (<= 0 n) (< n WIDTH)) n WIDTH)))
    (define-fun BVWIDTH.nth_bv ((x BVWIDTH) (i BVWIDTH)) Bool (= ((_ extract 0 0) (bvlshr x i)) #b1))
    (define-fun BVWIDTH.nth ((x BVWIDTH) (i Int)) Bool (BVWIDTH.nth_bv x (BVWIDTH.amount i)))
    (define-fun BVWIDTH.lsr ((x BVWIDTH) (n Int)) BVWIDTH (bvlshr x (BVWIDTH.amount n)))
    (define-fun BVWIDTH.asr ((x BVWIDTH) (n Int)) BVWIDTH (bvashr x (BVWIDTH.amount n)))
    (define-fun BVWIDTH.lsl ((x BVWIDTH) (n Int)) BVWIDTH (bvshl x (BVWIDTH.amount n)))
    (define-fun BVWIDTH.rotate_left ((x BVWIDTH) (n Int)) BVWIDTH
      (bvor (BVWIDTH.lsl x (mod n WIDTH)) (BVWIDTH.lsr x (- WIDTH (mod n WIDTH)))))
    (define-fun BVWIDTH.rotate_right ((x BVWIDTH) (n Int)) BVWIDTH (BVWIDTH.rotate_left x (- n)))
    (define-fun BVWIDTH.eq_sub_bv ((a BVWIDTH) (b BVWIDTH) (i BVWIDTH) (n BVWIDTH)) Bool
      (let ((mask (bvshl (bvsub (bvshl (_ bv1 WIDTH) n) (_ bv1 WIDTH)) i)))
        (= (bvand a mask) (bvand b mask)))))
  :functions ((of_int BVWIDTH.of_int) (nth BVWIDTH.nth) (nth_bv BVWIDTH.nth_bv) (lsr BVWIDTH.lsr)
    (asr BVWIDTH.asr) (lsl BVWIDTH.lsl) (rotate_left BVWIDTH.rotate_left)
    (rotate_right BVWIDTH.rotate_right) (eq_sub_bv BVWIDTH.eq_sub_bv))
  :axioms (to_uint_of_int positive_is_ge_zeros lsr_bv_is_lsr asr_bv_is_asr lsl_bv_is_lsl
    rotate_left_bv_is_rotate_left rotate_right_bv_is_rotate_right nth_bv_def Nth_bv_is_nth
    Nth_bv_is_nth2 eq_sub_bv_def eq_sub_equiv
    nth_out_of_bound Nth_zeros Nth_ones Nth_bw_and Nth_bw_or Nth_bw_xor Nth_bw_not Lsr_nth_low
    Lsr_nth_high Asr_nth_low Asr_nth_high Lsl_nth_low Lsl_nth_high Nth_rotate_left Nth_rotate_right
    Extensionality
1.8 |t'inj| to_int_bounds to_int_of_int to_int_sdiv to_int_sdiv_bounded to_int_srem
  ))

; theory relations.WellFounded
1.5 (realize :unused (acc) :axioms (acc_x acc_inversion))
