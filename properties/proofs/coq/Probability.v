(* Expectations, laws and conditional expectations on a finite space. *)
From Elipps Require Import Definitions Vectors.

Section Probability.
Variables (R : realFieldType) (Omega : finType) (p : Omega -> R).
Implicit Types (f g : Omega -> R) (J K : eqType).

Lemma eq_E f g : f =1 g -> E p f = E p g.
Proof. by move=> same; apply: eq_bigr => w _; rewrite same. Qed.

Lemma E_scale a f : E p (fun w => a * f w) = a * E p f.
Proof. by rewrite /E mulr_sumr; apply: eq_bigr => w _; rewrite mulrCA. Qed.

Lemma E_sum L (F : 'I_L -> Omega -> R) : E p (fun w => \sum_l F l w) = \sum_l E p (F l).
Proof. by rewrite /E exchange_big; apply: eq_bigr => w _; rewrite mulr_sumr. Qed.

Lemma pythagoras M (U V : Omega -> 'cV[R]_M) :
  E p (fun w => dot (U w) (V w)) = 0 ->
  E p (fun w => sqnorm (U w - V w)) = E p (fun w => sqnorm (U w)) + E p (fun w => sqnorm (V w)).
Proof.
rewrite /E => orthogonal; under eq_bigr do rewrite sqnormB mulrBr mulrDr mulrnAr.
by rewrite sumrB big_split sumrMnl orthogonal mul0rn subr0.
Qed.

Lemma sum_by_value K (W : zmodType) (U : Omega -> K) (F : Omega -> W) values :
  (forall w, U w \in values) -> \sum_w F w = \sum_(k <- undup values) \sum_(w | U w == k) F w.
Proof.
move=> listed; rewrite (exchange_big_dep xpredT) //=; apply: eq_bigr => w _.
rewrite -big_filter (eq_filter (eq_sym (U w))).
by rewrite filter_pred1_uniq ?undup_uniq ?mem_undup // big_seq1.
Qed.

(* Variables with one law give every function the same mean, also over an event. *)
Lemma same_law_mean K (W : lmodType R) (U V : Omega -> K) (event : pred K) (F : K -> W) :
  same_law p U V ->
  \sum_(w | event (U w)) p w *: F (U w) = \sum_(w | event (V w)) p w *: F (V w).
Proof.
pose values := codom U ++ codom V.
have by_law Y : (forall w, Y w \in values) -> \sum_(w | event (Y w)) p w *: F (Y w)
    = \sum_(k <- undup values) law p Y k *: (if event k then F k else 0).
  move=> listed; rewrite big_mkcond (sum_by_value _ listed); apply: eq_bigr => k _.
  by rewrite scaler_suml; apply: eq_bigr => w /eqP ->; case: ifP; rewrite ?scaler0.
move=> same; rewrite !by_law => [|w|w]; rewrite ?mem_cat ?codom_f ?orbT //.
by apply: eq_bigr => k _; rewrite same.
Qed.

Lemma same_law_E K (U V : Omega -> K) (F : K -> R) :
  same_law p U V -> E p (fun w => F (U w)) = E p (fun w => F (V w)).
Proof. exact: (@same_law_mean K [lmodType R of R^o] U V xpredT F). Qed.

Lemma same_law_map J K (U V : Omega -> J) (F : J -> K) :
  same_law p U V -> same_law p (fun w => F (U w)) (fun w => F (V w)).
Proof.
move=> /(@same_law_mean J [lmodType R of R^o] U V _ (fun=> 1)) same k.
by move: (same (fun j => F j == k)); rewrite -!scaler_suml /GRing.scale /= !mulr1.
Qed.

Lemma law_injective J K (U : Omega -> J) (F : J -> K) j :
  injective F -> law p (fun w => F (U w)) (F j) = law p U j.
Proof. by move=> one_to_one; apply: eq_bigl => w; rewrite inj_eq. Qed.

Hypothesis is_p : is_probability p.
Let p_ge0 := proj1 is_p.

Lemma E_le f g : (forall w, f w <= g w) -> E p f <= E p g.
Proof. by move=> below; apply: ler_sum => w _; rewrite ler_wpmul2l. Qed.

Lemma eq_E_almost f g : almost_surely p (fun w => f w = g w) -> E p f = E p g.
Proof.
move=> same; apply: eq_bigr => w _.
by have /predU1P [<-|/same ->] : (0 == p w) || (0 < p w); rewrite ?mul0r -?le_eqVlt.
Qed.

Lemma E_sqnorm_ge0 M (V : Omega -> 'cV[R]_M) : 0 <= E p (fun w => sqnorm (V w)).
Proof. by apply: sumr_ge0 => w _; rewrite mulr_ge0 ?sqnorm_ge0. Qed.

Lemma E_sqnorm_le0 M (U V : Omega -> 'cV[R]_M) :
  E p (fun w => sqnorm (U w - V w)) <= 0 <-> almost_surely p (fun w => U w = V w).
Proof.
split=> [small w possible | same].
  have /eqP zero : E p (fun w => sqnorm (U w - V w)) == 0 by rewrite eq_le small E_sqnorm_ge0.
  apply/subr0_eq/sqnorm_eq0/(mulfI (lt0r_neq0 possible)); rewrite mulr0.
  by apply: (psumr_eq0P _ zero) => // v _; rewrite mulr_ge0 ?sqnorm_ge0.
rewrite (@eq_E_almost _ (fun=> 0)) => [|w /same ->]; last by rewrite subrr sqnorm0.
by rewrite /E -mulr_suml mulr0.
Qed.

Lemma law_positive K (U : Omega -> K) k : 0 < law p U k <-> exists2 w, 0 < p w & U w = k.
Proof.
split=> [|[w possible <-]]; last by rewrite /law (bigD1 w) //= ltr_paddr ?sumr_ge0.
rewrite lt0r psumr_eq0 // => /andP [/allPn [w _]]; rewrite negb_imply => /andP [/eqP hit nonzero] _.
by exists w; rewrite // lt0r nonzero p_ge0.
Qed.

(* The defining property of E[V | U], which shows that `conditional` deserves its name. *)
Theorem conditional_tested M K (V : Omega -> 'cV[R]_M) (U : Omega -> K) test :
  E p (fun w => dot (test (U w)) (V w)) = E p (fun w => dot (test (U w)) (conditional p V U w)).
Proof.
rewrite /E /conditional !(sum_by_value _ (codom_f U)); apply: eq_bigr => k _.
under eq_bigr => w /eqP -> do rewrite -dotZ.
under [RHS]eq_bigr => w /eqP -> do [].
rewrite -dot_sum -mulr_suml -dotZ -/(law p U k); congr (dot _ _).
have [null|/scalerKV -> //] := eqVneq (law p U k) 0.
by rewrite null scale0r big1 // => w /(psumr_eq0P _ null) ->; rewrite ?scale0r.
Qed.
End Probability.
