; For which p and q does x^2 + p*x + q have a positive root?
(set-logic NRA)
(declare-const p Real)
(declare-const q Real)
(assert (exists ((x Real)) (and (> x 0) (= (+ (* x x) (* p x) q) 0))))
(check-sat)
