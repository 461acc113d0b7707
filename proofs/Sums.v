(** Finite sums of integers, and their passage to rational sums and means. *)

From Coq Require Import Lia.
From AoI Require Import Paper Multisets Residues.
Local Coercion inject_Z : Z >-> Q.

Definition total (xs : list Z) (f : Z -> Z) : Z := fold_right Z.add 0 (map f xs).

Lemma total_le xs f g : (forall i, In i xs -> f i <= g i) -> total xs f <= total xs g.
Proof. unfold total. induction xs; simpl; auto using Z.add_le_mono, Z.le_refl. Qed.

Lemma total_ext xs f g : (forall i, In i xs -> f i = g i) -> total xs f = total xs g.
Proof. intros Hfg. unfold total. f_equal. now apply map_ext_in. Qed.

Lemma total_add xs f g : total xs (fun i => f i + g i) = total xs f + total xs g.
Proof. unfold total. induction xs; simpl; lia. Qed.

Lemma total_scale xs f s : total xs (fun i => f i * s) = total xs f * s.
Proof. unfold total. induction xs; simpl; lia. Qed.

Lemma total_constant k0 X v : 0 <= X -> total (range k0 X) (fun _ => v) = X * v.
Proof.
  intros HX. rewrite <- (size_range k0 X HX) at 2. unfold total, size.
  induction (range k0 X); cbn [map fold_right length]; lia.
Qed.

Lemma total_app xs ys f : total (xs ++ ys) f = total xs f + total ys f.
Proof. unfold total. induction xs; simpl; lia. Qed.

Lemma total_map g xs f : total (map g xs) f = total xs (fun i => f (g i)).
Proof. unfold total. now rewrite map_map. Qed.

Lemma total_union xs g f : total (union xs g) f = total xs (fun i => total (g i) f).
Proof. induction xs as [| i xs IH]; [reflexivity |]. simpl. now rewrite total_app, IH. Qed.

Lemma total_permutation xs ys f : Permutation xs ys -> total xs f = total ys f.
Proof. unfold total. induction 1; simpl; lia. Qed.

Lemma range_succ k0 X : 0 <= X -> range k0 (Z.succ X) = range k0 X ++ (k0 + X :: nil).
Proof.
  intros HX. unfold range. rewrite Z2Nat.inj_succ, seq_S, map_app by assumption.
  simpl. now rewrite Z2Nat.id.
Qed.

Lemma total_succ k0 X f : 0 <= X ->
  total (range k0 (Z.succ X)) f = total (range k0 X) f + f (k0 + X).
Proof.
  intros HX. rewrite range_succ, total_app by assumption. f_equal. apply Z.add_0_r.
Qed.

Lemma total_split X Y f : 0 <= X -> 0 <= Y ->
  total (range 0 (X + Y)) f = total (range 0 X) f + total (range X Y) f.
Proof.
  intros HX. revert Y. apply natlike_ind.
  - change (total (range X 0) f) with 0. now rewrite !Z.add_0_r.
  - intros Y HY IH. rewrite Z.add_succ_r, !total_succ, IH by lia. simpl. ring.
Qed.

Definition triangle (X : Z) : Z := total (range 0 X) (fun i => i).

Lemma twice_triangle X : 0 <= X -> 2 * triangle X = X * (X - 1).
Proof.
  revert X. unfold triangle. apply natlike_ind; [reflexivity |].
  intros X HX IH. rewrite total_succ; lia.
Qed.

Lemma total_linear X y x : 0 <= X ->
  total (range 0 X) (fun i => y + i * x) = X * y + triangle X * x.
Proof. intros HX. now rewrite total_add, total_constant, total_scale. Qed.

Lemma total_progressions count start x X : 0 <= count -> 0 <= X ->
  total (union (range 0 count) (fun i => progression (start i) x X)) (fun v => v)
  = total (range 0 count) start * X + count * (triangle X * x).
Proof.
  intros Hcount HX. rewrite total_union, <- total_scale, <- (total_constant 0), <- total_add by lia.
  apply total_ext. intros i _. unfold progression. rewrite total_map, total_linear; lia.
Qed.

Lemma total_coprime_residues X Y y k0 f : 0 < Y -> Z.gcd X Y = 1 ->
  total (range k0 Y) (fun k => f ((k * X + y) mod Y)) = total (range 0 Y) f.
Proof. intros HY Hgcd. rewrite <- total_map. now apply total_permutation, coprime_residues. Qed.

Lemma count_below t X : 0 <= t -> 0 <= X -> total (range 0 X) (fun i => Z.b2z (i <? t)) = Z.min t X.
Proof.
  intros Ht. revert X. apply natlike_ind; [cbn; lia |].
  intros X HX IH. rewrite total_succ, IH by lia. destruct (Z.ltb_spec (0 + X) t); simpl; lia.
Qed.

Lemma count_equal t X : 0 <= t -> 0 <= X ->
  total (range 0 X) (fun i => Z.b2z (i =? t)) = Z.b2z (t <? X).
Proof.
  intros Ht. revert X. apply natlike_ind; [now destruct (Z.ltb_spec t 0); [lia |] |].
  intros X HX IH. rewrite total_succ, IH by lia.
  destruct (Z.eqb_spec (0 + X) t), (Z.ltb_spec t X), (Z.ltb_spec t (Z.succ X)); simpl; lia.
Qed.

Lemma sum_succ X f : 0 <= X -> (sum (range 0 (Z.succ X)) f == sum (range 0 X) f + f X)%Q.
Proof.
  intros HX. rewrite range_succ by assumption. unfold sum.
  induction (range 0 X) as [| i xs IH]; simpl in *; [| rewrite IH]; ring.
Qed.

Lemma sum_as_total xs (g : Z -> Q) (f : Z -> Z) (d : Q) :
  (forall i, g i == f i / d)%Q -> (sum xs g == total xs f / d)%Q.
Proof.
  intros Hg. unfold sum, total. induction xs as [| i xs IH]; simpl.
  - unfold Qdiv. ring.
  - rewrite IH, Hg, inject_Z_plus. unfold Qdiv. ring.
Qed.

Lemma mean_as_total xs : (mean xs == total xs (fun v => v) / size xs)%Q.
Proof.
  unfold mean. apply Qdiv_comp; [| reflexivity].
  rewrite (sum_as_total xs _ (fun v => v) 1); intros; field.
Qed.

(** Moves the injection of Z into Q down to the variables. *)
Ltac inject :=
  unfold Z.sub; repeat rewrite ?inject_Z_plus, ?inject_Z_mult, ?inject_Z_opp.

(** Writes x / 2 as a product, which [lra] can read. *)
Ltac halves := unfold Qdiv; change (/ 2)%Q with (1 # 2).
