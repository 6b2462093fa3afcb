(* Averaging over a finite group makes any map equivariant. *)
From Elipps Require Import Definitions.

Lemma order_positive (R : realFieldType) M L (T : 'I_L -> 'M[R]_M) :
  finite_group T -> 0 < L%:R :> R.
Proof. by case=> _ _ [l _] _; rewrite ltr0n (leq_ltn_trans _ (ltn_ord l)). Qed.

Lemma symmetrize_equivariant (R : realFieldType) M L (T : 'I_L -> 'M[R]_M) g :
  finite_group T -> equivariant T (symmetrize T g).
Proof.
case=> distinct invertible _ closed k v.
have /fin_all_exists [times_k product] := closed^~ k.
have permutes : injective times_k.
  by move=> a b same; apply/distinct/(can_inj (mulmxK (invertible k))); rewrite -!product same.
rewrite /symmetrize -scalemxAr mulmx_sumr [in RHS](reindex_inj permutes) /=.
congr (_ *: _); apply: eq_bigr => l _; apply: (can_inj (mulKmx (invertible l))).
by rewrite mulKVmx // !(mulmxA (T l) (T k)) -product mulKVmx.
Qed.

(* Theorem 2.20. *)
Theorem symmetrized_network (R : realFieldType) N M L
    (T : 'I_L -> 'M[R]_M) (S : 'I_L -> 'M[R]_N) A B Phi :
  intertwined T S A B ->
  let f := symmetrize S Phi in equivariant S f /\ equivariant T (A \o f \o B).
Proof.
case=> with_A with_B /(symmetrize_equivariant Phi) equi; split=> // l y.
by rewrite /= with_B equi with_A.
Qed.
