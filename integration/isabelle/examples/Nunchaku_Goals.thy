section \<open>False goals for Nunchaku\<close>

theory Nunchaku_Goals
  imports Main
begin

nunchaku_params [solvers = cvc5]

datatype colour = Red | Green | Blue

datatype 'a tree = Leaf | Node "'a tree" 'a "'a tree"

primrec mirror :: "'a tree \<Rightarrow> 'a tree" where
  "mirror Leaf = Leaf"
| "mirror (Node l x r) = Node (mirror r) x (mirror l)"

inductive ev :: "nat \<Rightarrow> bool" where
  "ev 0"
| "ev n \<Longrightarrow> ev (Suc (Suc n))"

lemma "P \<or> Q \<longrightarrow> P \<and> Q"
  nunchaku oops

lemma "f x = f y \<Longrightarrow> x = y"
  nunchaku oops

lemma "(\<forall>x. \<exists>y. R x y) \<longrightarrow> (\<exists>y. \<forall>x. R x y)"
  nunchaku oops

lemma "f \<circ> g = g \<circ> f"
  nunchaku oops

lemma "A \<union> B = A \<inter> B"
  nunchaku oops

lemma "rev xs = xs"
  nunchaku oops

lemma "xs @ ys = ys @ xs"
  nunchaku oops

lemma "map f xs = map g xs"
  nunchaku oops

lemma "(m::nat) + n = m"
  nunchaku oops

lemma "p Red \<Longrightarrow> p Green \<Longrightarrow> p c"
  nunchaku oops

lemma "mirror t = t"
  nunchaku oops

lemma "ev n \<Longrightarrow> n = 0"
  nunchaku oops

lemma "fst p = snd p"
  nunchaku oops

lemma "map_option f x = x"
  nunchaku oops

end
