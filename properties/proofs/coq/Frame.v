(* The two statements on coverage that involve no probability. Neither needs a group. *)
From Elipps Require Import Definitions Vectors.

Section Frame.
Variables (R : realFieldType) (M L : nat) (T : 'I_L -> 'M[R]_M) (S : pred 'I_M).

Lemma orbit_energy_form v : orbit_energy T (P S) v = dot v (frame_operator T S *m v).
Proof.
rewrite mulmx_suml dot_sum; apply: eq_bigr => l _.
by rewrite -!mulmxA [RHS]dot_transpose trmxK /sqnorm dotC dot_transpose P_transpose mulmxA
  P_idempotent dotC.
Qed.

(* Proposition 2.14. *)
Theorem orbit_identity c (I : pred 'I_M) g y :
  tight T (P S) c -> (forall l, P I *m T l = T l *m P I) -> equivariant T g ->
  \sum_l sqnorm (P S *m g (P I *m (T l *m y)) - P S *m (T l *m y)) = c * sqnorm (g (P I *m y) - y).
Proof.
move=> covers commutes equi; rewrite -covers; apply: eq_bigr => l _.
by rewrite (mulmxA (P I)) commutes -mulmxA equi -!mulmxBr.
Qed.

(* Proposition 2.15. The T_l need not even be invertible. *)
Theorem coverage_characterization c : tight T (P S) c <-> frame_operator T S = c%:M.
Proof.
split=> [covers | diagonal v]; last by rewrite orbit_energy_form diagonal mul_scalar_mx dotZ.
apply: symmetric_form => [||v]; last by rewrite -orbit_energy_form covers mul_scalar_mx dotZ.
  rewrite raddf_sum; apply: eq_bigr => l _ /=.
  by rewrite !trmx_mul trmxK P_transpose mulmxA.
exact: tr_scalar_mx.
Qed.
End Frame.
