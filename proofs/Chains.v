(** Definitions and statements for chains of any length on one clock. ChainTheorems.v proves each
    statement, and a certificate states its figures in these terms.

    Times are whole ticks. On Z, [x / y] rounds down; inside [( )%Q] it is exact. *)

From Coq Require Export ZArith QArith Qround List Bool.
Export ListNotations.
Open Scope Z_scope.
Coercion inject_Z : Z >-> Q.

(** * Stages

    Job j of a stage starts at offset + j * period, samples the newest output of the stage before,
    and publishes after a delay. The first stage samples the world.

    [delays] lists each delay after its probability. The share [delivered] of the outputs gets
    through, and a run of losses has the mean length [burst]. For independent losses that is
    1 / delivered. *)

Record stage := { period : Z; offset : Z; delays : list (Q * Z); delivered : Q; burst : Q }.

Definition start (s : stage) (j : Z) : Z := offset s + j * period s.

(** With the delay d, the last job that has published by the time t, or at that very instant. *)
Definition newest (s : stage) (d t : Z) : Z := (t - offset s - d) / period s.

(** * The age, when each stage has one delay

    A [route] pairs each stage with its delay, from the last stage back to the first. The age of its
    output at the time t is found by going back job by job. *)

Definition route := list (stage * Z).

Fixpoint age (r : route) (t : Z) : Z :=
  match r with
  | [] => 0
  | (s, d) :: earlier => let sampled := start s (newest s d t) in t - sampled + age earlier sampled
  end.

Definition has_periods (back : list stage) : Prop := Forall (fun s => 0 < period s) back.

(** What the world was at the time [sample] can be in the output by the time t. *)
Fixpoint has_come_through (r : route) (t sample : Z) : Prop :=
  match r with
  | [] => sample = t
  | (s, d) :: earlier =>
    exists j, start s j + d <= t /\ has_come_through earlier (start s j) sample
  end.

Definition age_is_newest_sample_statement : Prop := forall r t, has_periods (map fst r) ->
  has_come_through r t (t - age r t) /\
  forall sample, has_come_through r t sample -> sample <= t - age r t.

Definition age_is_monotone_statement : Prop := forall r r' t, has_periods (map fst r) ->
  Forall2 (fun x x' => fst x = fst x' /\ snd x <= snd x') r r' -> age r t <= age r' t.

Definition age_is_bounded_statement : Prop := forall r t, has_periods (map fst r) -> r <> [] ->
  age r t < fold_right (fun '(s, d) rest => period s + d + rest) 0 r.

(** When an event at the time t first shows in the output: go forward, to each next start. *)
Fixpoint shown (r : route) (t : Z) : Z :=
  match r with
  | [] => t
  | (s, d) :: earlier => let ready := shown earlier t in ready + (offset s - ready) mod period s + d
  end.

Definition reaction_is_age_statement : Prop := forall r x, has_periods (map fst r) ->
  (forall t, shown r t - t <= x <-> age r (t + x) <= x) /\
  ((forall t, shown r t - t <= x) <-> (forall t, age r t <= x)).

(** The same way back, from an instant between two ticks. Nothing is published there. *)
Definition age_between_ticks_statement : Prop := forall s earlier (d t : Z) (x : Q),
  0 < period s -> (0 <= x < 1)%Q ->
  let sampled := start s (Qfloor ((t + x - offset s - d) / period s)) in
  (t + x - sampled + age earlier sampled == age ((s, d) :: earlier) t + x)%Q.

(** * Sums *)

Fixpoint count_from (i : Z) (n : nat) : list Z :=
  match n with O => [] | S n => i :: count_from (i + 1) n end.
Definition range (n : Z) : list Z := count_from 0 (Z.to_nat n).  (* 0, ..., n - 1 *)

Definition sum {X} (xs : list X) (f : X -> Q) : Q := fold_right (fun x rest => f x + rest)%Q 0%Q xs.
Definition average (n : Z) (f : Z -> Q) : Q := (sum (range n) f / n)%Q.
Definition weighted (xs : list (Q * Z)) (f : Z -> Q) : Q := sum xs (fun x => fst x * f (snd x))%Q.
Definition indicator (holds : bool) : Q := if holds then 1%Q else 0%Q.

(** * Loss and random delays

    Exactly the last l outputs were lost with the probability [chance s l]. The next stage then sees
    what it would with the delay d + l * period. [lateness terms s] lists those for l < terms. *)

Definition chance (s : stage) (l : Z) : Q :=
  if l =? 0 then delivered s else ((1 - delivered s) / burst s * (1 - / burst s) ^ (l - 1))%Q.

Definition lateness (terms : Z) (s : stage) : list (Q * Z) :=
  flat_map (fun l => map (fun x => ((chance s l * fst x)%Q, snd x + l * period s)) (delays s))
    (range terms).

(** What the first terms leave of 1 falls geometrically. *)
Definition chances_add_up_statement : Prop := forall s n, 0 <= n ->
  (sum (range (n + 1)) (chance s) == 1 - (1 - delivered s) * (1 - / burst s) ^ n)%Q.

(** A [law] gives each stage a weighted list of delays. The stages draw from them independently. *)
Definition law := stage -> list (Q * Z).

Fixpoint over_routes (late : law) (back : list stage) (f : route -> Q) : Q :=
  match back with
  | [] => f []
  | s :: earlier => weighted (late s) (fun d => over_routes late earlier (fun r => f ((s, d) :: r)))
  end.

(** * The figures of a chain

    A chain lists its stages from the first to the last. The age is taken when the last stage reads,
    when it writes, or at any tick. With H the lcm of the periods, H jobs or H ticks in a row cover
    whole hyperperiods. *)

Inductive point := Read | Write | Any.

Definition hyperperiod (stages : list stage) : Z :=
  fold_right (fun s => Z.lcm (period s)) 1 stages.

Definition expectation (late : law) (chain : list stage) (p : point) (f : Z -> Q) : Q :=
  match rev chain with
  | [] => 0%Q
  | last :: earlier =>
    let mean := average (hyperperiod (last :: earlier)) in
    match p with
    | Read => over_routes late earlier (fun r => mean (fun j => f (age r (start last j))))
    | Write => weighted (late last) (fun d => over_routes late earlier (fun r =>
        mean (fun j => f (age ((last, d) :: r) (start last j + d)))))
    | Any => over_routes late (last :: earlier) (fun r => mean (fun t => f (age r t)))
    end
  end.

(** From some number of losses on, further terms must add nothing. So no limit is needed. *)
Definition has_expectation (chain : list stage) (p : point) (f : Z -> Q) (value : Q) : Prop :=
  exists enough, forall terms, enough <= terms ->
    (expectation (lateness terms) chain p f == value)%Q.

Definition never chain p (holds : Z -> bool) : Prop :=
  has_expectation chain p (fun a => indicator (holds a)) 0.
Definition sometimes chain p (holds : Z -> bool) : Prop :=
  exists value, (0 < value)%Q /\ has_expectation chain p (fun a => indicator (holds a)) value.

(** At [Any], the age a at a tick stands for the ages from a up to a + 1 that follow it, by
    [age_between_ticks]. So the max is a supremum there, and the mean is the average over time. *)
Definition growth (p : point) : Z := match p with Any => 1 | _ => 0 end.

(** The share of those ages that is at most the deadline. *)
Definition on_time (p : point) (deadline : Q) (a : Z) : Q :=
  if Qle_bool (a + growth p)%Z deadline then 1%Q
  else if Qle_bool a deadline then (deadline - a)%Q else 0%Q.

Definition has_min chain p (least : Z) : Prop :=
  never chain p (fun a => a <? least) /\ sometimes chain p (fun a => a =? least).
Definition has_max chain p (most : Z) : Prop :=
  never chain p (fun a => most <? a + growth p) /\
  sometimes chain p (fun a => a + growth p =? most).
Definition has_mean chain p (mean : Q) : Prop :=
  has_expectation chain p (fun a => a + growth p / 2)%Q mean.
Definition has_miss_probability chain p (deadline missed : Q) : Prop :=
  has_expectation chain p (on_time p deadline) (1 - missed).

(** * The cut method

    [cut late back P t f] is the mean of f(age) over the times t, t + P, t + 2P, ... It never sums
    over a hyperperiod. The stages know of those times only the class modulo G. The last stage's
    jobs fall into m classes, on a circle of positions u apart. A time sees one of W positions. *)

Definition inverse (W m : Z) : Z :=
  match find (fun i => (i * W - 1) mod m =? 0) (range m) with Some i => i | None => 0 end.

Fixpoint cut (late : law) (back : list stage) (P t : Z) (f : Z -> Q) : Q :=
  match back with
  | [] => f 0
  | s :: earlier =>
    let G := Z.gcd P (hyperperiod back) in
    let u := Z.gcd G (period s) in let m := G / u in let W := period s / u in
    weighted (late s) (fun d => average W (fun c =>
      let position := (t - offset s - d) / u - c in
      let wait := (t - offset s - d) mod u + u * c in
      cut late earlier (m * period s) (start s ((position * inverse W m) mod m))
        (fun a => f (d + wait + a))))
  end.

Definition cut_method_statement : Prop := forall late back P t f H,
  has_periods back -> 0 < H -> (hyperperiod back | H) ->
  (over_routes late back (fun r => average H (fun k => f (age r (t + k * P))))
   == cut late back P t f)%Q.
