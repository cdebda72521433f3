section \<open>True goals for Sledgehammer, and a false one for \<open>falsify\<close>\<close>

theory Sledgehammer_Goals
  imports Finitary.Finitary
begin

sledgehammer_params [provers = finitary]

lemma "rev (xs @ ys) = rev ys @ rev (rev (rev xs))"
  sledgehammer oops

lemma "length (map f xs @ ys) = length ys + length xs"
  sledgehammer oops

lemma "distinct xs \<Longrightarrow> card (set (rev xs)) = length xs"
  sledgehammer oops

lemma "xs \<noteq> [] \<Longrightarrow> last (rev xs) \<in> set xs"
  sledgehammer oops

lemma "A \<subseteq> B \<Longrightarrow> finite B \<Longrightarrow> card (A \<inter> C) \<le> card B"
  sledgehammer oops

lemma "inj f \<Longrightarrow> f ` A \<subseteq> f ` B \<Longrightarrow> A - B = {}"
  sledgehammer oops

lemma "bij f \<Longrightarrow> f (inv f y) = y"
  sledgehammer oops

lemma "(a, b) \<in> r\<^sup>+ \<Longrightarrow> (b, c) \<in> r\<^sup>* \<Longrightarrow> (c, a) \<in> (r\<inverse>)\<^sup>+"
  sledgehammer oops

lemma "(m::nat) dvd n \<Longrightarrow> 0 < n \<Longrightarrow> m < Suc n"
  sledgehammer oops

lemma "(x::int) \<le> y \<Longrightarrow> 0 \<le> z \<Longrightarrow> z * x < z * y + 1"
  sledgehammer oops

lemma "(a::'a::group_add) + b = 0 \<Longrightarrow> b + a = 0"
  sledgehammer oops

lemma "inf (x::'a::distrib_lattice) (sup y z) \<le> sup (inf x y) z"
  sledgehammer oops

lemma "length (x # xs) = length xs"
  sledgehammer [falsify] oops

end
