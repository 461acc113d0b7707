(** The statements of Executions.v, proved, and a check by which Coq finds that a deadline is met. *)

From Coq Require Import Lia Lqa.
From AoI Require Import Chains Executions ChainAges Averages CutMethod Tables Figures.

Theorem executions_exist : executions_exist_statement.
Proof.
  intros back phase Hback. exists (fun t => t).
  induction Hback as [| k earlier Hk _ IH]; cbn; [reflexivity |].
  exists phase, (fun t => t). repeat split; [assumption |]. intros j.
  rewrite Zle_Qle in Hk. change (inject_Z 0) with 0%Q in Hk.
  exists (release phase k j), (release phase k j). repeat split; [lra | lra | easy].
Qed.

(** * From the slowest stages to all executions *)

Definition have_periods (back : list task) : Prop := Forall (fun k => 0 < task_period k) back.

Definition is_within (back : list task) (bound : Q) : Prop :=
  forall phase output t, fills back phase output -> (t - output t <= bound)%Q.

(** Of the tasks before one that [is_free] or not: those on its clock, and the others. *)
Fixpoint by_clock (is_free : bool) (earlier : list task) : list task * list task :=
  match earlier, is_free with
  | k :: rest, false => let parts := by_clock (free k) rest in (k :: fst parts, snd parts)
  | _, _ => ([], earlier)
  end.

(** The newest job that must have published by the tick n has done so. *)
Lemma has_published phase k input output (n : Z) t : 0 < task_period k ->
  runs phase k input output -> (phase + n <= t)%Q -> exists samples,
  (phase + start (slowest k) (newest (slowest k) (response k) n) <= samples /\
   input samples <= output t)%Q.
Proof.
  intros HT Hruns Ht. pose proof (newest_is_published (slowest k) (response k) n HT) as Hjob.
  destruct (Hruns (newest (slowest k) (response k) n)) as (s & p & [Hs Hp] & Hkept).
  exists s. split; [exact Hs |]. apply Hkept. rewrite Zle_Qle, inject_Z_plus in Hjob.
  unfold release in Hp. unfold start in Hjob. cbn [slowest offset period] in Hjob. lra.
Qed.

Lemma on_one_clock earlier : have_periods earlier ->
  forall is_free phase earlier_phase input bound (n : Z) t,
  (is_free = false -> earlier_phase = phase) -> fills earlier earlier_phase input ->
  is_within (snd (by_clock is_free earlier)) bound -> (phase + n <= t)%Q ->
  (phase + (n - age (slowest_route (fst (by_clock is_free earlier))) n)%Z - bound <= input t)%Q.
Proof.
  induction 1 as [| k rest HT _ IH]; intros is_free phase before input bound n t Hphase Hfills;
    [| destruct is_free]; cbn [by_clock fst snd slowest_route map age]; intros Hbound Ht.
  1, 2: specialize (Hbound _ _ t Hfills); rewrite Z.sub_0_r; lra.
  rewrite Hphase in Hfills by reflexivity. destruct Hfills as (other & middle & Hother & Hm & Hruns).
  destruct (has_published _ _ _ _ n t HT Hruns Ht) as (s & Hs & Hkept).
  specialize (IH _ _ _ _ _ _ _ Hother Hm Hbound Hs). fold (slowest_route (fst (by_clock (free k) rest))).
  set (sampled := start _ _) in *. set (a := age _ sampled) in *.
  replace (n - (n - sampled + a)) with (sampled - a) by lia. lra.
Qed.

Lemma the_world : is_within [] 0.
Proof. intros phase output t Hworld. rewrite (Hworld t). lra. Qed.

Theorem slowest_is_worst : slowest_is_worst_statement.
Proof.
  intros back phase output n t HT Hfree Hfills Ht.
  assert (Hparts : by_clock false back = (back, [])).
  { clear - Hfree. induction Hfree as [| k rest Hk _ IH]; cbn; [| rewrite Hk, IH]; reflexivity. }
  pose proof (on_one_clock back HT false phase phase output 0%Q n t (fun _ => eq_refl) Hfills) as H.
  rewrite Hparts in H. specialize (H the_world Ht). cbn [fst] in H. lra.
Qed.

(** * From the cut method to each job *)

Lemma route_age_repeats back H : have_periods back -> (hyperperiod (map slowest back) | H) ->
  forall t, age (slowest_route back) (t + H) = age (slowest_route back) t.
Proof.
  induction 1 as [| k rest HT _ IH]; intros Hlcm t; [reflexivity |]. cbn in Hlcm.
  destruct (Z.divide_trans _ _ _ (Z.divide_lcm_l _ _) Hlcm) as [jobs Hjobs].
  specialize (IH (Z.divide_trans _ _ _ (Z.divide_lcm_r _ _) Hlcm)).
  cbn [slowest_route map age]. fold (slowest_route rest). cbn zeta.
  assert (Hlater : start (slowest k) (newest (slowest k) (response k) (t + H))
                   = start (slowest k) (newest (slowest k) (response k) t) + H).
  { unfold start, newest. cbn [slowest offset period]. rewrite Hjobs.
    replace (t + _ - _ - _) with (t - task_offset k - response k + jobs * task_period k) by lia.
    rewrite Z.div_add; lia. }
  rewrite Hlater, IH. lia.
Qed.

Lemma one_route back terms : 1 <= terms ->
  forallb (can_truncate None) (map slowest back) = true -> forall f,
  (over_routes (lateness terms) (map slowest back) f == f (slowest_route back))%Q.
Proof.
  intros Hterms. induction back as [| k rest IH]; [reflexivity |].
  cbn [map forallb over_routes]. intros [Hk Hrest]%andb_true_iff f.
  rewrite (more_terms None) by easy.
  change (truncated None (slowest k)) with [((1 * 1)%Q, response k + 0)].
  unfold weighted, sum. cbn [fold_right fst snd]. rewrite (IH Hrest), Z.add_0_r.
  cbn [slowest_route map]. unfold slowest_route. ring.
Qed.

Lemma sum_of_indicators {X} (xs : list X) holds : (0 <= sum xs (fun x => indicator (holds x)))%Q /\
  (sum xs (fun x => indicator (holds x)) == 0 -> forall x, In x xs -> holds x = false)%Q.
Proof.
  induction xs as [| y xs [Hsum IH]]; cbn; [split; [lra | easy] |].
  fold (sum xs (fun x => indicator (holds x))).
  destruct (holds y) eqn:Hy; cbn [indicator]; (split; [lra |]); intros Hzero x [<- | Hx];
    try easy; try lra. apply IH; [lra | assumption].
Qed.

(** On one clock, the slowest stages give the [last] task an age of [most] or less. *)
Definition check_reads (last : task) (earlier : list task) (most : Z) : bool :=
  (0 <? task_period last) && forallb (fun k => 0 <? task_period k) earlier
  && forallb (can_truncate None) (map slowest earlier)
  && check extremes None (rev (map slowest (last :: earlier))) Read
       (fun v _ => match v with Some (_, high) => high <=? most | None => false end).

Lemma periods_checked back : forallb (fun k => 0 <? task_period k) back = true -> have_periods back.
Proof. rewrite forallb_forall. intros H. apply Forall_forall. now intros k ?%H%Z.ltb_lt. Qed.

Lemma reads_checked last earlier most : check_reads last earlier most = true ->
  forall j, age (slowest_route earlier) (start (slowest last) j) <= most.
Proof.
  intros [[[HT%Z.ltb_lt Hperiods%periods_checked]%andb_true_iff Hvalid]%andb_true_iff Hcheck]
    %andb_true_iff j.
  apply (check_spec _ _ _ _ _ _ extremes_are_faithful) in Hcheck as (v & total & F & Hv & _ & HF & He).
  destruct v as [[low high] |]; [apply Z.leb_le in Hv | easy].
  destruct (He (fun a => indicator (most <? a)) 0%Q) as [enough Hzero]; [easy | |].
  { rewrite Qmult_0_r. apply HF. intros a Ha. now replace (most <? a) with false by lia. }
  specialize (Hzero (Z.max enough 1) ltac:(lia)). unfold expectation in Hzero.
  rewrite rev_involutive in Hzero. cbn [map] in Hzero. cbn zeta in Hzero.
  rewrite one_route in Hzero by (assumption || lia).
  set (H := hyperperiod _) in Hzero. assert (HH : 0 < H).
  { apply hyperperiod_positive. constructor; [assumption | now apply Forall_map]. }
  assert (Hfirst : (most <? age (slowest_route earlier) (start (slowest last) (j mod H))) = false).
  { apply (sum_of_indicators (range H) (fun j => most <? age _ (start _ j))).
    - unfold average in Hzero. rewrite Zlt_Qlt in HH. change (inject_Z 0) with 0%Q in HH.
      rewrite <- (Qmult_div_r (sum _ _) H), Hzero; [ring | lra].
    - apply in_range, Z.mod_pos_bound, HH. }
  replace (start _ j) with (start (slowest last) (j mod H) + j / H * task_period last * H)
    by (unfold start; cbn [slowest period]; rewrite Z.mod_eq; lia).
  rewrite route_age_repeats; [lia | assumption |]. apply Z.divide_mul_r, Z.divide_lcm_r.
Qed.

(** * The check of a deadline *)

(** A bound on the age at the [last] task's release. [reads] has one number for each clock, from
    the last back: the greatest age that its own tasks give at the release of the last of them. *)
Fixpoint at_release (last : task) (earlier : list task) (reads : list Z) : option Z :=
  match reads with
  | [] => None
  | most :: others =>
    if check_reads last (fst (by_clock (free last) earlier)) most then
      match snd (by_clock (free last) earlier) with
      | [] => Some most
      | k :: rest => option_map (Z.add (most + response k + task_period k)) (at_release k rest others)
      end
    else None
  end.

Definition reads_within (last : task) (earlier : list task) (bound : Q) : Prop :=
  forall phase earlier_phase input j samples,
  (free last = false -> earlier_phase = phase) -> fills earlier earlier_phase input ->
  (release phase last j <= samples -> release phase last j - input samples <= bound)%Q.

Lemma at_any_instant last earlier bound : 0 < task_period last -> reads_within last earlier bound ->
  is_within (last :: earlier) (bound + response last + task_period last).
Proof.
  intros HT Hreads phase output t (before & input & Hphase & Hfills & Hruns).
  pose proof (Qfloor_le (t - phase)) as Hfloor. pose proof (Qlt_floor (t - phase)) as Hceiling.
  set (n := Qfloor (t - phase)) in *.
  destruct (has_published _ _ _ _ n t HT Hruns ltac:(lra)) as (s & Hs & Hkept).
  specialize (Hreads _ _ _ _ _ Hphase Hfills Hs). set (j := newest _ _ n) in *.
  assert (Hnext : n + 1 <= task_offset last + j * task_period last + response last + task_period last).
  { pose proof (newest_spec (slowest last) (response last) n (j + 1) HT) as Hspec.
    fold j in Hspec. unfold start in Hspec. cbn [slowest offset period] in Hspec. lia. }
  unfold release in Hreads. cbn [slowest] in Hreads. set (released := task_offset last + _) in *.
  rewrite Zle_Qle, (inject_Z_plus (_ + _)), (inject_Z_plus released) in Hnext. lra.
Qed.

Lemma other_clocks is_free earlier : have_periods earlier ->
  have_periods (snd (by_clock is_free earlier)).
Proof.
  intros H. revert is_free. induction H as [| k rest Hk Hrest IH]; intros [|]; cbn; try apply IH;
    now constructor.
Qed.

Lemma at_release_spec reads : forall last earlier bound, have_periods earlier ->
  at_release last earlier reads = Some bound -> reads_within last earlier bound.
Proof.
  induction reads as [| most others IH]; intros last earlier bound HT; cbn [at_release]; [easy |].
  destruct (check_reads _ _ _) eqn:Hcheck; [| easy]. intros Hbound.
  assert (Hothers : is_within (snd (by_clock (free last) earlier)) (bound - most)%Z).
  { apply (other_clocks (free last)) in HT. destruct (snd _) as [| k rest].
    - injection Hbound as <-. rewrite Z.sub_diag. exact the_world.
    - apply Forall_cons_iff in HT as [Hk HT].
      destruct (at_release k rest others) as [before |] eqn:Hbefore; [| easy].
      injection Hbound as <-. intros phase output t Hfills.
      pose proof (at_any_instant _ _ _ Hk (IH _ _ _ HT Hbefore) _ _ t Hfills). inject. lra. }
  intros phase before input j samples Hphase Hfills Hs.
  pose proof (on_one_clock earlier HT _ _ _ _ _ _ _ Hphase Hfills Hothers Hs) as Hinput.
  pose proof (reads_checked _ _ _ Hcheck j) as Hage. rewrite Zle_Qle in Hage.
  unfold start in Hage. cbn [slowest offset period] in Hage. unfold release.
  set (released := task_offset last + _) in *. set (a := age _ released) in *.
  revert Hinput. unfold Z.sub. rewrite !(inject_Z_plus _ (- _)), !inject_Z_opp. lra.
Qed.

Definition check_deadline (chain : list task) (p : point) (deadline : Q) (reads : list Z) : bool :=
  match rev chain with
  | [] => false
  | last :: earlier =>
    let later := match p with Read => 0 | Write => response last
                         | Any => response last + task_period last end in
    forallb (fun k => 0 <? task_period k) (last :: earlier) &&
    match at_release last earlier reads with
    | Some bound => Qle_bool (bound + later)%Z deadline
    | None => false
    end
  end.

Lemma deadline_checked reads chain p deadline :
  check_deadline chain p deadline reads = true -> meets chain p deadline.
Proof.
  unfold check_deadline, meets. destruct (rev chain) as [| last earlier]; [easy |].
  intros [[HT Hearlier]%periods_checked%Forall_cons_iff Hcheck]%andb_true_iff.
  destruct (at_release _ _ _) as [bound |] eqn:Hbound; [| easy].
  apply at_release_spec in Hbound; [| assumption]. apply Qle_bool_iff in Hcheck.
  destruct p; rewrite !inject_Z_plus in Hcheck; change (inject_Z 0) with 0%Q in Hcheck.
  1, 2: intros phase before input j s published Hphase Hfills [Hs Hp];
    specialize (Hbound _ _ _ _ _ Hphase Hfills Hs); lra.
  intros phase output t Hfills. pose proof (at_any_instant _ _ _ HT Hbound _ _ t Hfills). lra.
Qed.

(** Proves that a deadline is met. The kernel checks the numbers in [reads], at Qed. *)
Ltac certify_deadline reads := apply (deadline_checked reads); vm_cast_no_check (eq_refl true).
