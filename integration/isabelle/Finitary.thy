section \<open>Finitary as a Sledgehammer prover\<close>

theory Finitary
  imports Main
begin

text \<open>
  Sledgehammer accepts a fixed list of TPTP provers, but any SMT solver that is registered. Finitary
  replies with an unsatisfiable core, from which Sledgehammer finds a proof of its own.
\<close>

ML \<open>
structure Finitary =
struct

fun solver () = getenv "FINITARY_SMT_SOLVER"

fun options ctxt =
  ("--random-seed=" ^ string_of_int (Config.get ctxt SMT_Config.random_seed)) ::
  (case SMT_Config.get_timeout ctxt of
    NONE => []
  | SOME time => ["--tlimit=" ^ string_of_int (Time.toMilliseconds time)])

(*A model of the selected facts does not show the goal unprovable, as other facts may prove it.*)
val verdicts =
  [("unsat", SMT_Solver.Unsat), ("sat", SMT_Solver.Unknown), ("unknown", SMT_Solver.Unknown)]

(*Errors and remarks may come before the verdict. The core follows it.*)
fun outcome name output =
  let
    fun find (line :: rest) =
          (case AList.lookup (op =) verdicts line of
            SOME verdict => (verdict, rest)
          | NONE => find rest)
      | find [] =
          raise SMT_Failure.SMT (SMT_Failure.Other_Failure
            (cat_lines (("Solver " ^ quote name ^ " gave no verdict") :: output)))
  in find output end

(*Each slice takes two units of time. \<open>falsify\<close> marks those that "falsify = smart" reverses.*)
fun slice {facts, filter, falsify} = ((2, false, falsify, facts, filter), [])

val config : SMT_Solver.solver_config =
  {name = "finitary",
   class = K SMTLIB_Interface.smtlibC,
   avail = fn () => solver () <> "",
   command = fn () => [solver ()],
   options = options,
   smt_options = [(":produce-unsat-cores", "true")],
   good_slices = map slice
     [{facts = 128, filter = "mesh", falsify = false},
      {facts = 512, filter = "mesh", falsify = false},
      {facts = 32, filter = "mesh", falsify = false},
      {facts = 256, filter = "mepo", falsify = true},
      {facts = 64, filter = "mepo", falsify = false},
      {facts = 1024, filter = "mesh", falsify = false}],
   outcome = outcome,
   parse_proof = SOME (K CVC_Proof_Parse.parse_proof),
   replay = NONE}

end
\<close>

setup \<open>SMT_Solver.add_solver Finitary.config\<close>

end
