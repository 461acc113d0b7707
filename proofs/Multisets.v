(** Ranges, progressions and unions, and the counting argument behind every multiset equality. *)

From Coq Require Import Lia.
From AoI Require Import Paper Division.

Definition size {T} (xs : list T) : Z := Z.of_nat (length xs).

Lemma in_range k k0 X : In k (range k0 X) <-> k0 <= k < k0 + X.
Proof.
  unfold range. rewrite in_map_iff. setoid_rewrite in_seq. split.
  - intros (i & Hk & Hi). lia.
  - exists (Z.to_nat (k - k0)). lia.
Qed.

Lemma in_progression v y x X i : 0 <= i < X -> v = y + i * x -> In v (progression y x X).
Proof. intros Hi ->. apply (in_map (fun i => y + i * x)), in_range. lia. Qed.

Lemma mod_in_progression v x X : 0 < x -> 0 < X -> In (v mod (x * X)) (progression (v mod x) x X).
Proof.
  intros Hx HX. destruct (mod_product v x X Hx HX) as (i & Hi & Hv).
  now apply in_progression with i.
Qed.

Lemma size_map {T U} (f : T -> U) xs : size (map f xs) = size xs.
Proof. unfold size. now rewrite map_length. Qed.

Lemma size_range k0 X : 0 <= X -> size (range k0 X) = X.
Proof. unfold size, range. rewrite map_length, seq_length. lia. Qed.

Lemma size_progression y x X : 0 <= X -> size (progression y x X) = X.
Proof. unfold progression. rewrite size_map. apply size_range. Qed.

Lemma size_product {T U} (xs : list T) (ys : list U) : size (list_prod xs ys) = size xs * size ys.
Proof. unfold size. rewrite prod_length. lia. Qed.

Lemma size_union {I T} (index : list I) (f : I -> list T) X :
  (forall i, size (f i) = X) -> size (union index f) = size index * X.
Proof.
  unfold size, union. intros Hf. induction index as [| i index IH]; [reflexivity |].
  cbn [flat_map length]. rewrite app_length. specialize (Hf i). lia.
Qed.

Lemma map_union {I T U} (g : T -> U) (index : list I) f f' :
  (forall i, map g (f i) = f' i) -> map g (union index f) = union index f'.
Proof. intros Hf. induction index as [| i index IH]; simpl; now rewrite ?map_app, ?Hf, ?IH. Qed.

Lemma union_product {I I' T} (xs : list I) (ys : list I') (f : I * I' -> list T) :
  union (list_prod xs ys) f = union xs (fun i => union ys (fun j => f (i, j))).
Proof.
  unfold union. induction xs as [| i xs IH]; [reflexivity |]. simpl.
  rewrite flat_map_app, IH. f_equal. now rewrite !flat_map_concat_map, map_map.
Qed.

(** X consecutive keys fill a list of X elements if all lie in it and
    a key can only recur after a multiple of X steps. *)
Lemma window_permutation {T} (key : Z -> T) k0 X target :
  (forall k k', key k = key k' -> (X | k - k')) ->
  (forall k, In (key k) target) ->
  size target = X ->
  Permutation (map key (range k0 X)) target.
Proof.
  intros Hrecur Hin Hsize. unfold size in Hsize. apply NoDup_Permutation_bis.
  - unfold range. rewrite map_map. apply (NoDup_nth _ (key (k0 + Z.of_nat 0))).
    intros i j. rewrite map_length, seq_length. intros Hi Hj.
    rewrite !(map_nth (fun i => key (k0 + Z.of_nat i))), !seq_nth by assumption.
    intros Hij%Hrecur%small_multiple; lia.
  - unfold range. rewrite !map_length, seq_length. lia.
  - intros v (k & <- & _)%in_map_iff. apply Hin.
Qed.
