(* How many entries of a sinogram the eight copies of the supervision mask cover n times, for all
   sizes (Section 3.3). The coverage of each single entry is the starting point here. *)
Require Import Arith BinNat Bool Lia ZifyBool ZifyNat.

Fixpoint sum (n : nat) (term : nat -> nat) :=
  match n with 0 => 0 | S last => sum last term + term last end.
Definition count n (holds : nat -> bool) := sum n (fun i => Nat.b2n (holds i)).

Definition entries_with n views bins (coverage : nat -> nat -> nat) :=
  sum views (fun view => count bins (fun bin => coverage view bin =? n)).

(* An odd detector has a bin at its centre, which the mask and its mirror image both hold. *)
Definition copies_of_bin bins bin := if 2 * bin + 1 =? bins then 2 else 1.

(* A parallel view looks along pi * half_steps / (2 * views). The angle offset is half a step if
   `shifted`, and none otherwise. *)
Definition half_steps (shifted : bool) view := 2 * view + Nat.b2n shifted.
Definition on_an_axis views shifted view :=
  (half_steps shifted view =? 0) || (half_steps shifted view =? views).
Definition on_a_diagonal views shifted view :=
  (2 * half_steps shifted view =? views) || (2 * half_steps shifted view =? 3 * views).

Definition parallel_coverage views bins shifted view bin :=
  if on_a_diagonal views shifted view then 0
  else if on_an_axis views shifted view then 2 * copies_of_bin bins bin
  else copies_of_bin bins bin.

Definition fan_coverage bins (view bin : nat) := copies_of_bin bins bin.

Definition axis_views (shifted : bool) := if shifted then 0 else 2.
Definition diagonal_views views shifted := if views mod 4 =? 2 * Nat.b2n shifted then 2 else 0.

Definition parallel_formula views bins shifted n :=
  let axes := axis_views shifted in
  let diagonals := diagonal_views views shifted in
  let others := views - axes - diagonals in
  let central := bins mod 2 in
  match n with
  | 0 => diagonals * bins
  | 1 => others * (bins - central)
  | 2 => axes * (bins - central) + others * central
  | 4 => axes * central
  | _ => 0
  end.

Definition fan_formula views bins n :=
  match n with 1 => views * (bins - bins mod 2) | 2 => views * (bins mod 2) | _ => 0 end.

Lemma sum_ext n f g : (forall i, f i = g i) -> sum n f = sum n g.
Proof. intros same; induction n; simpl; congruence. Qed.

Lemma sum_constant n a : sum n (fun _ => a) = n * a.
Proof. induction n; simpl; lia. Qed.

Lemma sum_by_class n first second a b c :
  (forall i, first i && second i = false) ->
  exists rest, count n first + count n second + rest = n /\
    sum n (fun i => if first i then a else if second i then b else c) =
    count n first * a + count n second * b + rest * c.
Proof.
intros apart; unfold count; induction n as [|n [rest [all total]]]; [now exists 0|].
simpl; rewrite total; specialize (apart n).
destruct (first n), (second n); [easy | exists rest | exists rest | exists (S rest)]; simpl; lia.
Qed.

Lemma count_none n holds : (forall i, holds i = false) -> count n holds = 0.
Proof. intros never; unfold count; induction n; simpl; [|rewrite never, IHn]; reflexivity. Qed.

Lemma count_two n holds j k :
  j < k -> (forall i, holds i = (i =? j) || (i =? k)) ->
  count n holds = Nat.b2n (j <? n) + Nat.b2n (k <? n).
Proof. intros apart just; unfold count; induction n; simpl; [|rewrite just, IHn]; lia. Qed.

(* A sum along the detector of anything that depends only on the copies of a bin. *)
Lemma sum_over_bins bins f :
  sum bins (fun bin => f (copies_of_bin bins bin)) = bins mod 2 * f 2 + (bins - bins mod 2) * f 1.
Proof.
set (central bin := 2 * bin + 1 =? bins).
assert (one : count bins central = bins mod 2).
{ assert (so_far : forall n, count n central = if bins <? 2 * n then bins mod 2 else 0).
  { unfold count, central; induction n; [reflexivity|]; cbn [sum]; rewrite IHn.
    destruct (bins <? 2 * n) eqn:?, (bins <? 2 * S n) eqn:?; lia. }
  rewrite so_far; destruct (bins <? 2 * bins) eqn:?; lia. }
destruct (sum_by_class bins central (fun _ => false) (f 2) 0 (f 1)) as [rest [all total]].
{ intros; apply andb_false_r. }
rewrite one, count_none in * by reflexivity; replace (bins - bins mod 2) with rest by lia.
rewrite Nat.add_0_r in total; rewrite <- total; apply sum_ext; intros bin.
unfold copies_of_bin, central; now destruct (_ =? _).
Qed.

Lemma count_axes views shifted :
  0 < views -> views mod 2 = 0 -> count views (on_an_axis views shifted) = axis_views shifted.
Proof.
intros; unfold on_an_axis, half_steps; destruct shifted; cbn [Nat.b2n axis_views].
- apply count_none; lia.
- rewrite (count_two _ _ 0 (views / 2)); lia.
Qed.

Lemma count_diagonals views shifted :
  0 < views -> views mod 2 = 0 ->
  count views (on_a_diagonal views shifted) = diagonal_views views shifted.
Proof.
intros; unfold on_a_diagonal, half_steps, diagonal_views; destruct (_ mod 4 =? _) eqn:fits.
- rewrite (count_two _ _ (views / 4) (views / 4 + views / 2)); lia.
- apply count_none; lia.
Qed.

(* D4 acts on a parallel-beam sinogram when the number of views is even. *)
Theorem parallel_counts views bins shifted n :
  0 < views -> views mod 2 = 0 ->
  entries_with n views bins (parallel_coverage views bins shifted) =
  parallel_formula views bins shifted n.
Proof.
intros positive even.
set (row times := sum bins (fun bin => Nat.b2n (times (copies_of_bin bins bin) =? n))).
destruct (sum_by_class views (on_a_diagonal views shifted) (on_an_axis views shifted)
  (row (fun _ => 0)) (row (fun k => 2 * k)) (row (fun k => k))) as [rest [all total]].
{ unfold on_a_diagonal, on_an_axis; lia. }
rewrite count_axes, count_diagonals in * by assumption.
etransitivity; [|etransitivity; [exact total|]].
{ apply sum_ext; intros view; unfold parallel_coverage.
  now destruct (on_a_diagonal views shifted view), (on_an_axis views shifted view). }
assert (rows : forall times, row times =
  bins mod 2 * Nat.b2n (times 2 =? n) + (bins - bins mod 2) * Nat.b2n (times 1 =? n)).
{ intros times; exact (sum_over_bins bins (fun k => Nat.b2n (times k =? n))). }
rewrite !rows; unfold parallel_formula; clear total rows row even.
replace (views - _ - _) with rest by lia; clear all.
assert (bins mod 2 <= bins) by lia; generalize dependent (bins mod 2); intros central within.
destruct n as [|[|[|[|[|n]]]]]; simpl; try lia; nia.
Qed.

Theorem fan_counts views bins n :
  entries_with n views bins (fan_coverage bins) = fan_formula views bins n.
Proof.
unfold entries_with, count, fan_coverage, fan_formula.
rewrite sum_constant, (sum_over_bins bins (fun k => Nat.b2n (k =? n))).
generalize (bins mod 2); destruct n as [|[|[|n]]]; simpl; lia.
Qed.

(* The numbers of Section 3.3, from the formula. *)
Theorem printed_counts :
  let entries n := N.of_nat (entries_with n 128 361 (parallel_coverage 128 361 false)) in
  entries 1 = 44640%N /\ entries 2 = 844%N /\ entries 4 = 2%N /\ entries 0 = 722%N.
Proof. cbv zeta beta; rewrite !parallel_counts by lia; now vm_compute. Qed.

(* Sizes that meet the hypotheses, counted entry by entry and not by the formula. *)
Example counts_instance :
  let parallel n := entries_with n 12 5 (parallel_coverage 12 5 false) in
  let fan n := entries_with n 12 5 (fan_coverage 5) in
  (0 < 12 /\ 12 mod 2 = 0) /\
  (parallel 1, parallel 2, parallel 4, parallel 0) = (32, 16, 2, 10) /\ (fan 1, fan 2) = (48, 12).
Proof. split; [lia | now vm_compute]. Qed.
