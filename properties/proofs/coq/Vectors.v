(* The inner product and the coordinate projections. *)
From Elipps Require Import Definitions.

Section Vectors.
Context {R : realFieldType} {M : nat}.
Implicit Types (u v w : 'cV[R]_M) (B : 'M[R]_M) (S : pred 'I_M).

Lemma dotE u v : dot u v = (u^T *m v) ord0 ord0.
Proof. by rewrite mxE; apply: eq_bigr => i _; rewrite mxE. Qed.

Lemma dotC u v : dot u v = dot v u.
Proof. by apply: eq_bigr => i _; rewrite mulrC. Qed.

Lemma dot0 u : dot u 0 = 0.
Proof. by rewrite dotE mulmx0 mxE. Qed.

Lemma dotD u v w : dot u (v + w) = dot u v + dot u w.
Proof. by rewrite !dotE mulmxDr [LHS]mxE. Qed.

Lemma dotZ a u v : dot u (a *: v) = a * dot u v.
Proof. by rewrite !dotE -scalemxAr [LHS]mxE. Qed.

Lemma dotN u v : dot u (- v) = - dot u v.
Proof. by rewrite -scaleN1r dotZ mulN1r. Qed.

Lemma dot_sum u I (r : seq I) (C : pred I) F :
  dot u (\sum_(i <- r | C i) F i) = \sum_(i <- r | C i) dot u (F i).
Proof. exact: (big_morph _ (dotD u) (dot0 u)). Qed.

Lemma dot_transpose B u v : dot u (B *m v) = dot (B^T *m u) v.
Proof. by rewrite !dotE trmx_mul trmxK mulmxA. Qed.

Lemma sqnorm0 : sqnorm (0 : 'cV[R]_M) = 0.
Proof. exact: dot0. Qed.

Lemma sqnorm_ge0 v : 0 <= sqnorm v.
Proof. by apply: sumr_ge0 => i _; apply: sqr_ge0. Qed.

Lemma sqnorm_eq0 v : sqnorm v = 0 -> v = 0.
Proof.
move=> zero; apply/matrixP => i j; rewrite ord1 mxE; apply/eqP; rewrite -sqrf_eq0; apply/eqP.
exact: (psumr_eq0P (fun i _ => sqr_ge0 (v i ord0)) zero).
Qed.

Lemma sqnormB u v : sqnorm (u - v) = sqnorm u + sqnorm v - dot u v *+ 2.
Proof.
rewrite /sqnorm dotD dotN !(dotC (u - v)) !dotD !dotN (dotC v u).
by rewrite opprB addrACA -opprD.
Qed.

Lemma P_transpose S : (P S)^T = P S :> 'M[R]_M.
Proof. exact: tr_diag_mx. Qed.

Lemma P_idempotent S : P S *m P S = P S :> 'M[R]_M.
Proof.
apply/matrixP => i j; rewrite mul_diag_mx !mxE.
by case: (S i); rewrite ?mul1r // mul0r mul0rn.
Qed.

(* A symmetric matrix is determined by its quadratic form. *)
Lemma symmetric_form B B' :
  B^T = B -> B'^T = B' -> (forall v, dot v (B *m v) = dot v (B' *m v)) -> B = B'.
Proof.
pose e i : 'cV[R]_M := delta_mx i ord0.
have entry C i j : dot (e i) (C *m e j) = C i j by rewrite dotE trmx_delta -rowE -colE !mxE.
have polar C i j : C^T = C -> dot (e i + e j) (C *m (e i + e j)) = C i i + C j j + C i j *+ 2.
  move=> sym; rewrite dotC dotD !(dotC (C *m _)) mulmxDr !dotD !entry.
  by rewrite -[in C j i]sym mxE (addrC (C i j)) addrACA.
move=> sym sym' same; apply/matrixP => i j; have := same (e i + e j).
by rewrite !polar // -!(entry B _ _) !same !(entry B') entry => /addrI/pmulrnI; apply.
Qed.
End Vectors.
