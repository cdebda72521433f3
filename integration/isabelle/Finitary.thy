section \<open>Finitary as a Sledgehammer prover\<close>

theory Finitary
  imports Main
begin

ML \<open>
structure Finitary =
struct

fun seconds time = Int.max (1, Time.toSeconds time |> Int.fromLarge) |> string_of_int

fun block form = ("% SZS output start " ^ form, "% SZS output end " ^ form)

val outcomes =
  [(ATP_Proof.Unprovable, ["CounterSatisfiable", "Satisfiable"]),
   (ATP_Proof.ProofMissing, ["Theorem", "Unsatisfiable"]),
   (ATP_Proof.GaveUp, ["GaveUp"]),
   (ATP_Proof.TimedOut, ["Timeout"]),
   (ATP_Proof.OutOfResources, ["MemoryOut", "ResourceOut"]),
   (ATP_Proof.Inappropriate, ["Inappropriate"]),
   (ATP_Proof.Interrupted, ["Forced", "User"]),
   (ATP_Proof.MalformedInput, ["SyntaxError", "TypeError", "InputError"])]

fun slice facts falsify lambdas =
  ((2, false, falsify, facts, "mesh"),
   (ATP_Problem.TFF (ATP_Problem.Monomorphic, ATP_Problem.Without_FOOL), "mono_native", lambdas,
    false, ""))

val config : Sledgehammer_ATP_Systems.atp_config =
  {exec = (["FINITARY_HOME"], ["finitary"]),
   arguments = fn _ => fn _ => fn _ => fn timeout => fn problem =>
     ["--input tptp --time-limit " ^ seconds timeout ^ " " ^ File.bash_path problem],
   proof_delims = map block ["Proof", "Refutation"],
   known_failures =
     maps (fn (failure, statuses) => map (fn s => (failure, "SZS status " ^ s)) statuses) outcomes,
   prem_role = ATP_Problem.Hypothesis,
   generate_isabelle_info = false,
   good_slices = K
     [slice 128 false ATP_Problem_Generate.liftingN,
      slice 512 false ATP_Problem_Generate.liftingN,
      slice 32 false ATP_Problem_Generate.combsN,
      slice 256 true ATP_Problem_Generate.liftingN],
   good_max_mono_iters = Sledgehammer_ATP_Systems.default_max_mono_iters,
   good_max_new_mono_instances = Sledgehammer_ATP_Systems.default_max_new_mono_instances}

end
\<close>

setup \<open>Sledgehammer_ATP_Systems.add_atp ("finitary", fn () => Finitary.config)\<close>

end
