(** * Executions

    What it means that a chain of tasks meets a deadline, where each job may sample and publish at
    any time within bounds. Deadlines.v proves the statements. Times are in ticks, and those of an
    execution need not be whole. *)

From AoI Require Import Chains.

(** Job j of a task is released at task_offset + j * task_period on its clock, and has published
    [response] later. A [free] task is on another clock than the task before it. *)
Record task := { task_period : Z; task_offset : Z; response : Z; free : bool }.

(** A clock that starts at the time [phase] releases the job then. *)
Definition release (phase : Q) (k : task) (j : Z) : Q :=
  (phase + (task_offset k + j * task_period k)%Z)%Q.

(** A job samples no earlier than its release, and publishes within its response time. That covers
    fixed delays, ranges, jitter, and any distribution with a greatest value. *)
Definition is_timely (phase : Q) (k : task) (j : Z) (samples publishes : Q) : Prop :=
  (release phase k j <= samples /\ publishes <= release phase k j + response k)%Q.

(** For each time, a buffer says when the data that it holds was sampled from the world. *)
Definition buffer := Q -> Q.

(** Each job is timely. Once it has published, the output is at least as new as what it sampled:
    nothing is lost, and readers keep the newest. *)
Definition runs (phase : Q) (k : task) (input output : buffer) : Prop :=
  forall j, exists samples publishes, is_timely phase k j samples publishes /\
    forall t, (publishes <= t -> input samples <= output t)%Q.

(** Some execution of these tasks, listed from the last back to the first, fills this buffer. The
    last one's clock has this phase. Any other clock has any phase. *)
Fixpoint fills (back : list task) (phase : Q) (output : buffer) : Prop :=
  match back with
  | [] => forall t, (output t == t)%Q
  | k :: earlier => exists earlier_phase input,
    (free k = false -> earlier_phase = phase) /\
    fills earlier earlier_phase input /\ runs phase k input output
  end.

(** In every execution, the age is within the deadline: at the last task's release, when it
    publishes, or at any instant. The chain lists its tasks from the first to the last. *)
Definition meets (chain : list task) (p : point) (deadline : Q) : Prop :=
  match rev chain, p with
  | [], _ => False
  | back, Any => forall phase output t, fills back phase output -> (t - output t <= deadline)%Q
  | last :: earlier, _ => forall phase earlier_phase input j samples publishes,
    (free last = false -> earlier_phase = phase) -> fills earlier earlier_phase input ->
    is_timely phase last j samples publishes ->
    ((match p with Read => release phase last j | _ => publishes end) - input samples <= deadline)%Q
  end.

(** So no such theorem holds for want of executions. *)
Definition executions_exist_statement : Prop := forall back phase,
  Forall (fun k => 0 <= response k) back -> exists output, fills back phase output.

(** The stage whose every job samples at its release, and takes its whole response time. *)
Definition slowest (k : task) : stage :=
  {| period := task_period k; offset := task_offset k; delays := [(1%Q, response k)];
     delivered := 1; burst := 1 |}.
Definition slowest_route (back : list task) : route := map (fun k => (slowest k, response k)) back.

(** On one clock, no execution holds older data than those stages do. *)
Definition slowest_is_worst_statement : Prop := forall back phase output (n : Z) t,
  Forall (fun k => 0 < task_period k) back -> Forall (fun k => free k = false) back ->
  fills back phase output -> (phase + n <= t)%Q ->
  (phase + (n - age (slowest_route back) n)%Z <= output t)%Q.
