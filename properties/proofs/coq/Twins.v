(* MathComp's sums and matrices do not compute. Each definition that is evaluated therefore has a
   twin on lists, marked by a prime, and a lemma which says that the two are equal. *)
From Elipps Require Import Definitions.

Section Twins.
Context {R : realFieldType}.
Implicit Types (u v : seq R) (a b : seq (seq R)) (f : seq R -> seq R) (S : pred nat).

Definition entry a i j := (nth [::] a i)`_j.
Definition fit n v := mkseq (nth 0 v) n.

(* What a list stands for. Missing entries are 0. *)
Definition vec n v : 'cV[R]_n := \col_i v`_i.
Definition mat n a : 'M[R]_n := \matrix_(i, j) entry a i j.
Definition set_of n S : pred 'I_n := fun i => S i.
Definition family_of L n (T : nat -> seq (seq R)) (l : 'I_L) := mat n (T l).
Definition map_of n k f (x : 'cV[R]_n) := vec k (f [seq x i ord0 | i <- enum 'I_n]).
Arguments set_of : clear implicits.
Arguments family_of : clear implicits.
Arguments map_of : clear implicits.

Definition sum' n (term : nat -> R) := foldr (fun i rest => term i + rest) 0 (iota 0 n).
Definition add' n u v := mkseq (fun i => u`_i + v`_i) n.
Definition apply' n a v := mkseq (fun i => sum' n (fun j => entry a i j * v`_j)) n.
Definition matrix' n (at_ : nat -> nat -> R) := mkseq (fun i => mkseq (at_ i) n) n.
Definition mul' n a b := matrix' n (fun i k => sum' n (fun j => entry a i j * entry b j k)).
Definition same' n a b := matrix' n (entry a) == matrix' n (entry b).
Definition P' n S := matrix' n (fun i j => (S i)%:R *+ (i == j)).
Definition sqdist' n u v := sum' n (fun i => (u`_i - v`_i) * (u`_i - v`_i)).

Definition frame_operator' L n T S :=
  matrix' n (fun i k => sum' L (fun l =>
    entry (mul' n (mul' n (matrix' n (fun i j => entry (T l) j i)) (P' n S)) (T l)) i k)).

(* Takes the inverses as given; `inverses'` checks them. *)
Definition symmetrize' L n T inverse f v :=
  let terms := mkseq (fun l => apply' n (inverse l) (f (fit n (apply' n (T l) v)))) L in
  mkseq (fun i => L%:R^-1 * sum' L (fun l => entry terms l i)) n.
Definition inverses' L n T inverse :=
  all (fun l => same' n (mul' n (T l) (inverse l)) (P' n predT)) (iota 0 L).

(* The mean of V over the outcomes in an event. *)
Definition mean' count n (p : nat -> R) (V : nat -> seq R) (event : pred nat) :=
  let over term := sum' count (fun w => if event w then term w else 0) in
  mkseq (fun i => (over p)^-1 * over (fun w => p w * (V w)`_i)) n.

Lemma sum_twin n (term : nat -> R) : \sum_(i < n) term i = sum' n term.
Proof. by rewrite -(big_mkord xpredT) /index_iota subn0 unlock. Qed.

Lemma all_below n (holds : pred nat) : all holds (iota 0 n) -> forall i : 'I_n, holds i.
Proof. by move=> /allP each i; apply: each; rewrite mem_iota /= add0n. Qed.

Lemma entry_matrix n at_ (i j : 'I_n) : entry (matrix' n at_) i j = at_ i j.
Proof. by rewrite /entry !nth_mkseq. Qed.

Lemma entries_twin n v : [seq vec n v i ord0 | i <- enum 'I_n] = fit n v.
Proof.
rewrite /fit /mkseq -val_enum_ord -[RHS]map_comp.
by apply: eq_map => i; rewrite mxE.
Qed.

Lemma map_twin n k f v : map_of n k f (vec n v) = vec k (f (fit n v)).
Proof. by rewrite /map_of entries_twin. Qed.

Lemma eq_twin n u v : (vec n u == vec n v) = (fit n u == fit n v).
Proof.
apply/eqP/eqP => same; first by rewrite -!entries_twin same.
by apply/matrixP => i j; move/(congr1 (nth 0 ^~ i)): same; rewrite !mxE !nth_mkseq.
Qed.

Lemma same_twin n a b : same' n a b -> mat n a = mat n b.
Proof. by move=> /eqP same; apply/matrixP => i j; rewrite !mxE -entry_matrix same entry_matrix. Qed.

Lemma add_twin n u v : vec n u + vec n v = vec n (add' n u v).
Proof. by apply/matrixP => i j; rewrite !mxE nth_mkseq. Qed.

Lemma apply_twin n a v : mat n a *m vec n v = vec n (apply' n a v).
Proof.
apply/matrixP => i j; rewrite !mxE nth_mkseq // -sum_twin.
by apply: eq_bigr => k _; rewrite !mxE.
Qed.

Lemma mul_twin n a b : mat n a *m mat n b = mat n (mul' n a b).
Proof.
apply/matrixP => i j; rewrite !mxE entry_matrix -sum_twin.
by apply: eq_bigr => k _; rewrite !mxE.
Qed.

Lemma P_twin n S : P (set_of n S) = mat n (P' n S).
Proof. by apply/matrixP => i j; rewrite !mxE entry_matrix. Qed.

Lemma identity_twin n : 1%:M = mat n (P' n predT).
Proof. by apply/matrixP => i j; rewrite !mxE entry_matrix. Qed.

Lemma sqdist_twin n u v : sqnorm (vec n u - vec n v) = sqdist' n u v.
Proof. by rewrite /sqdist' -sum_twin; apply: eq_bigr => i _; rewrite !mxE. Qed.

Theorem frame_operator_twin L n T S :
  frame_operator (family_of L n T) (set_of n S) = mat n (frame_operator' L n T S).
Proof.
have transpose a : (mat n a)^T = mat n (matrix' n (fun i j => entry a j i)).
  by apply/matrixP => i j; rewrite !mxE entry_matrix.
apply/matrixP => i j; rewrite summxE mxE entry_matrix -sum_twin; apply: eq_bigr => l _.
by rewrite transpose P_twin mul_twin mul_twin mxE.
Qed.

Theorem symmetrize_twin L n T inverse f v : inverses' L n T inverse ->
  symmetrize (family_of L n T) (map_of n n f) (vec n v) = vec n (symmetrize' L n T inverse f v).
Proof.
move=> /all_below undoes; apply/matrixP => i j; rewrite !mxE nth_mkseq // summxE -sum_twin.
congr (_ * _); apply: eq_bigr => l _; rewrite /family_of.
have /same_twin := undoes l; rewrite -mul_twin -identity_twin => one.
have [unit _] := mulmx1_unit one; rewrite -[invmx _]mulmx1 -one mulKmx //.
by rewrite apply_twin map_twin apply_twin mxE /entry [in RHS]nth_mkseq.
Qed.

Lemma regression_twin count n (p : nat -> R) (V : nat -> seq R) (K : eqType) (U : 'I_count -> K) k
    (event : pred nat) W :
  (forall w, (U w == k) = event w) -> (forall w : 'I_count, W w = vec n (V w)) ->
  regression (fun w : 'I_count => p w) W U k = vec n (mean' count n p V event).
Proof.
move=> decides values; apply/matrixP => i j; rewrite !mxE nth_mkseq // summxE -!sum_twin.
congr (_^-1 * _); rewrite /law big_mkcond; apply: eq_bigr => w _; rewrite decides //.
by rewrite values !mxE.
Qed.

(* A model whose outcomes are 0, 1, 2, ... *)
Record table := Table {
  forward' : seq R -> seq R; input_set' : pred nat; supervised' : pred nat;
  group' : nat -> seq (seq R); prob' : nat -> R;
  X' : nat -> seq R; noise_I' : nat -> seq R; noise_S' : nat -> seq R }.

Variables (N M L count : nat) (t : table).

Definition model_of : model R N M L [finType of 'I_count] :=
  Model (map_of N M (forward' t)) (set_of M (input_set' t)) (set_of M (supervised' t))
    (family_of L M (group' t)) (fun w : 'I_count => prob' t w) (fun w => vec N (X' t w))
    (fun w => vec M (noise_I' t w)) (fun w => vec M (noise_S' t w)).

Definition AX' w := forward' t (fit N (X' t w)).
Definition Y_I' w := add' M (apply' M (P' M (input_set' t)) (AX' w)) (noise_I' t w).
Definition Y_S' w := add' M (apply' M (P' M (supervised' t)) (AX' w)) (noise_S' t w).
Definition Z' w :=
  let inputs := mkseq (fun w => fit M (Y_I' w)) count in
  mean' count M (prob' t) AX' (fun other => nth [::] inputs other == nth [::] inputs w).
Definition masked_risk' f := sum' count (fun w =>
  prob' t w * sqdist' M (apply' M (P' M (supervised' t)) (f (fit M (Y_I' w)))) (Y_S' w)).

Lemma AX_twin w : AX model_of w = vec M (AX' w).
Proof. exact: map_twin. Qed.

Lemma Y_I_twin w : Y_I model_of w = vec M (Y_I' w).
Proof. by rewrite /Y_I AX_twin /= P_twin apply_twin add_twin. Qed.

Lemma Y_S_twin w : Y_S model_of w = vec M (Y_S' w).
Proof. by rewrite /Y_S AX_twin /= P_twin apply_twin add_twin. Qed.

Theorem Z_twin w : Z model_of w = vec M (Z' w).
Proof.
apply: regression_twin AX_twin => other.
by rewrite (Y_I_twin other) (Y_I_twin w) eq_twin !nth_mkseq.
Qed.

Theorem masked_risk_twin f : masked_risk model_of (map_of M M f) = masked_risk' f.
Proof.
rewrite /masked_risk' -sum_twin; apply: eq_bigr => w _.
by rewrite Y_I_twin Y_S_twin map_twin /= P_twin apply_twin sqdist_twin.
Qed.
End Twins.

Arguments set_of : clear implicits.
Arguments family_of {R} L n T l.
Arguments map_of {R} n k f x.
