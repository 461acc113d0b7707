(** The cut method gives the distribution of the age. *)

From Coq Require Import Lia.
From AoI Require Import Chains ChainAges Averages.

Lemma hyperperiod_positive back : has_periods back -> 0 < hyperperiod back.
Proof.
  induction 1 as [| s back HT _ IH]; [reflexivity |].
  change (0 < Z.lcm (period s) (hyperperiod back)).
  pose proof (Z.lcm_nonneg (period s) (hyperperiod back)).
  pose proof (Z.lcm_eq_0 (period s) (hyperperiod back)). lia.
Qed.

Lemma divides_hyperperiod s back H :
  (hyperperiod (s :: back) | H) -> (period s | H) /\ (hyperperiod back | H).
Proof. apply Z.lcm_divide_iff. Qed.

Lemma start_shift s d t k : 0 < period s ->
  start s (newest s d (t + k * period s)) = start s (newest s d t) + k * period s.
Proof.
  intros HT. unfold start, newest.
  replace (t + k * period s - offset s - d) with (t - offset s - d + k * period s) by ring.
  rewrite Z.div_add; lia.
Qed.

Lemma age_repeats r : has_periods (map fst r) ->
  forall t x, (hyperperiod (map fst r) | x) -> age r (t + x) = age r t.
Proof.
  induction r as [| [s d] r IH]; intros Hr t x Hx; [reflexivity |].
  apply Forall_cons_iff in Hr as [HT Hr]. apply divides_hyperperiod in Hx as [[k ->] Hx].
  cbn [age fst] in *. rewrite start_shift, IH by assumption. ring.
Qed.

(** The weighted f(age) at one time. *)
Definition at_time (late : law) (back : list stage) (f : Z -> Q) (t : Z) : Q :=
  over_routes late back (fun r => f (age r t)).

Lemma at_time_is_periodic late back f : has_periods back ->
  periodic (at_time late back f) (hyperperiod back).
Proof.
  intros Hback t k. apply over_routes_ext. intros r <-.
  now rewrite age_repeats by auto using Z.divide_factor_r.
Qed.

(** Times that lie whole periods apart wait equally long. *)
Lemma along_last_stage late s earlier f H m t : 0 < period s ->
  along H (at_time late (s :: earlier) f) (m * period s) t == weighted (late s) (fun d =>
    let sampled := start s (newest s d t) in
    along H (at_time late earlier (fun a => f (t - sampled + a))) (m * period s) sampled).
Proof.
  intros HT. unfold along. cbn zeta. rewrite linear_average by apply weighted_is_linear.
  apply average_ext. intros k _. apply weighted_ext. intros x _. apply over_routes_ext. intros r _.
  cbn [age]. rewrite Z.mul_assoc, start_shift by assumption. apply same_argument. ring.
Qed.

Lemma circle P s earlier : has_periods (s :: earlier) ->
  let G := Z.gcd P (hyperperiod (s :: earlier)) in
  let u := Z.gcd G (period s) in let m := G / u in let W := period s / u in
  0 < u /\ 0 < m /\ 0 < W /\ G = m * u /\ period s = W * u /\ Z.gcd m W = 1.
Proof.
  intros Hback G u m W. pose proof (Forall_inv Hback) as HT. apply hyperperiod_positive in Hback.
  assert (Hgcd : forall x y, 0 < y -> 0 < Z.gcd x y).
  { intros x y Hy. pose proof (Z.gcd_nonneg x y). pose proof (Z.gcd_eq_0_r x y). lia. }
  assert (HG : 0 < G) by now apply Hgcd. assert (Hu : 0 < u) by now apply Hgcd.
  assert (Hexact : forall x, (u | x) -> x = x / u * u) by (intros x [k ->]; rewrite Z.div_mul; lia).
  assert (G = m * u) by apply Hexact, Z.gcd_divide_l.
  assert (period s = W * u) by apply Hexact, Z.gcd_divide_r.
  assert (Z.gcd m W = 1) by (apply Z.gcd_div_gcd; [lia | reflexivity]).
  cbn beta in HT. clearbody m W u G. repeat split; nia.
Qed.

Lemma inverse_spec W m : 0 < m -> Z.gcd m W = 1 -> (m | inverse W m * W - 1).
Proof.
  intros Hm (a & b & Hab)%Z.gcd_bezout. unfold inverse. destruct (find _ _) as [i |] eqn:Hfound.
  - apply find_some in Hfound as [_ Hi%Z.eqb_eq]. apply Z.mod_divide; lia.
  - apply find_none with (x := b mod m) in Hfound; [| now apply in_range, Z.mod_pos_bound].
    apply Z.eqb_neq in Hfound. contradict Hfound. apply Z.mod_divide; [lia |].
    exists (- a - b / m * W). rewrite Z.mod_eq; lia.
Qed.

(** The job that is seen c steps of G = m u after the time y, and how long ago it published. *)
Lemma position_on_circle u m W y c : 0 < u -> 0 < m -> 0 < W -> Z.gcd m W = 1 ->
  let j := (y + c * (m * u)) / (W * u) in let back := (y / u + c * m) mod W in
  y + c * (m * u) - j * (W * u) = y mod u + u * back /\
  (m | j - ((y / u - back) * inverse W m) mod m).
Proof.
  intros Hu Hm HW [k Hk]%inverse_spec; [| assumption]. cbn zeta.
  rewrite (Z.mul_comm W u), <- Z.div_div, (Z.mul_assoc c), Z.div_add, !Z.mod_eq by lia.
  set (j := (y / u + c * m) / W). split; [ring |].
  set (q := _ * inverse W m / m). exists (c * inverse W m + q - j * k).
  replace ((c * inverse W m + q - j * k) * m) with ((c * inverse W m + q) * m - j * (k * m))
    by ring.
  rewrite <- Hk. ring.
Qed.

Lemma cut_is_along late H back : 0 < H -> has_periods back -> (hyperperiod back | H) ->
  forall P t f, along H (at_time late back f) P t == cut late back P t f.
Proof.
  intros HH. induction back as [| s earlier IH]; intros Hback HL P t f.
  { now apply average_constant. }
  pose proof (at_time_is_periodic late _ f Hback) as Hperiodic.
  rewrite (along_gcd _ _ H Hperiodic HH HL). pose proof (circle P s earlier Hback) as Hcircle.
  cbn [cut]. cbn zeta in Hcircle. set (G := Z.gcd P _) in *. set (u := Z.gcd G _) in *.
  set (m := G / u) in *. set (W := period s / u) in *. clearbody m W u G.
  destruct Hcircle as (Hu & Hm & HW & -> & HT & Hgcd).
  rewrite (along_in_two_steps _ _ H Hperiodic HH HL _ (m * period s))
    by (etransitivity; [apply Z.gcd_divide_l | exists W; lia]).
  apply Forall_cons_iff in Hback as [Hs Hearlier]. apply divides_hyperperiod in HL as [HTH HL].
  erewrite average_ext by (intros c _; now apply along_last_stage).
  rewrite <- linear_average by apply weighted_is_linear. apply weighted_ext. intros [w d] _.
  cbn [snd]. set (y := t - offset s - d). set (seen := fun c => cut late earlier _ _ _).
  rewrite (average_ext W seen (fun c => seen (c mod W))) by (intros; now rewrite Z.mod_small).
  rewrite <- (along_coprime (fun c => seen (c mod W)) W H) with (P := m) (t := y / u);
    try assumption.
  2: { intros c k. now rewrite Z.mod_add by lia. }
  2: { transitivity (period s); [exists u; lia | assumption]. }
  apply average_ext. intros c _. unfold seen. rewrite <- IH by assumption.
  destruct (position_on_circle u m W y c Hu Hm HW Hgcd) as [Hwait [k Hclass]].
  replace ((y + c * (m * u)) / (W * u)) with (newest s d (t + c * (m * u))) in Hwait, Hclass
    by (unfold newest, y; f_equal; lia).
  set (j := newest _ _ _) in *. set (class := (_ * inverse W m) mod m) in *.
  replace (t + c * (m * u) - start s j) with (d + (y mod u + u * ((y / u + c * m) mod W)))
    by (rewrite <- Hwait; unfold start, y; rewrite HT; ring).
  replace (start s j) with (start s class + k * (m * period s))
    by (replace j with (class + k * m) by lia; unfold start; ring).
  apply (along_invariant _ _ H (at_time_is_periodic late _ _ Hearlier) HH HL).
  apply Z.divide_mul_r, Z.gcd_divide_l.
Qed.

Lemma cut_is_mean : cut_method_statement.
Proof.
  intros late back P t f H Hback HH HL.
  rewrite linear_average by apply over_routes_is_linear. now apply cut_is_along.
Qed.

Lemma cut_ext late back : forall P t f g, (forall a, f a == g a) ->
  cut late back P t f == cut late back P t g.
Proof.
  induction back as [| s earlier IH]; intros P t f g Hfg; [apply Hfg |].
  apply weighted_ext. intros x _. apply average_ext. intros c _. now apply IH.
Qed.

Lemma expectation_by_cut late chain p f last earlier :
  rev chain = last :: earlier -> has_periods (last :: earlier) ->
  expectation late chain p f ==
  let read := cut late earlier (period last) (offset last) in
  match p with
  | Read => read f
  | Write => weighted (late last) (fun d => read (fun a => f (d + a)))
  | Any => cut late (last :: earlier) 1 0 f
  end.
Proof.
  intros Hrev Hback. unfold expectation. rewrite Hrev. cbn zeta.
  pose proof (hyperperiod_positive _ Hback) as HH. pose proof (Forall_inv_tail Hback) as Hearlier.
  destruct (divides_hyperperiod last earlier _ (Z.divide_refl _)) as [_ HL]. destruct p.
  - now apply cut_is_mean.
  - apply weighted_ext. intros [w d] _. rewrite <- (cut_is_mean _ _ _ _ _ _ Hearlier HH HL).
    apply over_routes_ext. intros r _. apply average_ext. intros j _. cbn [age snd].
    replace (newest last d (start last j + d)) with j; [apply same_argument; unfold start; ring |].
    apply Forall_inv in Hback. apply Z.div_unique_exact; unfold start; lia.
  - rewrite <- (cut_is_mean _ _ _ _ _ _ Hback HH (Z.divide_refl _)).
    apply over_routes_ext. intros r _. apply average_ext. intros t _. now rewrite Z.mul_1_r.
Qed.
