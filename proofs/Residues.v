(** Remainders of arithmetic progressions: Lemmas 1 and 3, and the modular inverse. *)

From Coq Require Import Lia.
From AoI Require Import Paper Division Multisets.

Lemma coprime_residues X Y y k0 : 0 < Y -> Z.gcd X Y = 1 ->
  Permutation (map (fun k => (k * X + y) mod Y) (range k0 Y)) (range 0 Y).
Proof.
  intros HY Hgcd. apply window_permutation.
  - intros k k' [q Hq]%equal_mod_divide; [| assumption].
    apply Z.gauss with X; [exists q; lia | now rewrite Z.gcd_comm].
  - intros k. now apply in_range, Z.mod_pos_bound.
  - apply size_range. lia.
Qed.

Lemma coprime_multiples X Y : 0 < Y -> Z.gcd X Y = 1 ->
  Permutation (map (fun k => (k * X) mod Y) (range 1 Y)) (progression 0 1 Y).
Proof.
  intros HY Hgcd. unfold progression.
  rewrite (map_ext (fun i => 0 + i * 1) (fun i => i)), map_id by (intros; ring).
  rewrite <- (coprime_residues X Y 0 1) by assumption.
  apply Permutation_refl', map_ext. intros k. now rewrite Z.add_0_r.
Qed.

Lemma progression_residues X x y : 0 < X -> 0 < x ->
  Permutation (map (fun v => v mod (X * x)) (progression y x X)) (progression (y mod x) x X).
Proof.
  intros HX Hx. unfold progression at 1. rewrite map_map. apply window_permutation.
  - intros k k' [q Hq]%equal_mod_divide; [exists q |]; nia.
  - intros k. rewrite (Z.mul_comm X x), <- (Z.mod_add y k x) by lia.
    now apply mod_in_progression.
  - apply size_progression. lia.
Qed.

Lemma inverse_correct x m : 0 < m -> Z.gcd x m = 1 -> (m | inverse x m * x - 1).
Proof.
  intros Hm (u & v & Huv)%Z.gcd_bezout. unfold inverse. set (found := filter _ _).
  assert (Hu : In (u mod m) found).
  { apply filter_In. split; [now apply in_range, Z.mod_pos_bound |].
    apply Z.eqb_eq, Z.mod_divide; [lia |].
    exists (- v - u / m * x). rewrite Z.mod_eq; lia. }
  assert (Hfirst : In (hd 0 found) found) by (destruct found; simpl in *; tauto).
  apply filter_In in Hfirst as [_ Hfirst]. apply Z.mod_divide; lia.
Qed.
