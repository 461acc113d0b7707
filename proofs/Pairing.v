(** Which terms of two periodic sequences occur together: Lemma 2. *)

From Coq Require Import Lia.
From AoI Require Import Paper Division Multisets.

(** The index in 1, ..., X that step k has within a period X. *)
Definition position (X k : Z) : Z := (k - 1) mod X + 1.

Lemma at_position {T} (x : Z -> T) X k : 0 < X -> has_period x X -> x (position X k) = x k.
Proof.
  intros HX Hx. unfold position.
  rewrite <- (period_mod x X), Z.add_mod_idemp_l, period_mod by (assumption || lia).
  f_equal. ring.
Qed.

Lemma position_in_class X z k : 0 < X -> 0 < z -> (z | X) ->
  In (position X k) (progression (position z k) z (X / z)).
Proof.
  intros HX Hz Hdiv%exact_quotient; [| assumption]. unfold position.
  destruct (mod_product (k - 1) z (X / z)) as (i & Hi & Hk); [nia .. |].
  rewrite <- Hdiv in Hk. apply in_progression with i; lia.
Qed.

Lemma position_pairs X Y k0 : 0 < X -> 0 < Y ->
  let z := Z.gcd X Y in
  Permutation (map (fun k => (position X k, position Y k)) (range k0 (X * Y / z)))
    (union (range 1 z) (fun r => union (progression r z (X / z)) (fun i =>
       map (pair i) (progression r z (Y / z))))).
Proof.
  intros HX HY z. assert (Hz : 0 < z) by now apply gcd_positive.
  assert (HzX : (z | X)) by apply Z.gcd_divide_l.
  assert (HzY : (z | Y)) by apply Z.gcd_divide_r.
  rewrite Z.divide_div_mul_exact by (assumption || lia). apply window_permutation.
  - intros k k' [= HkX HkY]. replace (k - k') with (k - 1 - (k' - 1)) by ring.
    apply Z.divide_abs_l, Z.lcm_least; apply equal_mod_divide; unfold position in *; lia.
  - intros k. apply in_flat_map. exists (position z k). split.
    + apply in_range. unfold position. pose proof (Z.mod_pos_bound (k - 1) z). lia.
    + apply in_flat_map. exists (position X k).
      split; [| apply in_map]; now apply position_in_class.
  - rewrite size_union with (X := X / z * (Y / z)).
    + rewrite size_range, Z.mul_assoc, <- exact_quotient by (assumption || lia). reflexivity.
    + intros r. rewrite size_union with (X := Y / z); intros;
        rewrite ?size_map, size_progression by (apply Z.div_pos; lia); reflexivity.
Qed.

Lemma periodic_pairs : lemma_2_statement.
Proof.
  intros T U x y X Y k0 HX HY Hx Hy z.
  pose proof (position_pairs X Y k0 HX HY) as Hpairs.
  apply (Permutation_map (fun p => (x (fst p), y (snd p)))) in Hpairs.
  rewrite map_map in Hpairs.
  erewrite map_ext, map_union in Hpairs; [exact Hpairs | |].
  - intros r. apply map_union. intros i. apply map_map.
  - intros k. simpl. now rewrite !at_position.
Qed.
