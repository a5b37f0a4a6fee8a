function [bound, terms] = perturbation_bound(kind, A, b, options)
%BACKRAY.PERTURBATION_BOUND  How far errors in b, A and A' move a solution, to first order. For small problems.
%   [bound, terms] = backray.perturbation_bound(kind, A, b, options)
%
%   kind     'least_squares' or 'minimum_norm' (Elfving and Hansen 2018, Propositions 1 and 2), or 'tikhonov'
%            (Dong et al. 2019, Theorem 3.3), which needs options.shift
%   options  db, E1 and E2 are added to b, A and A'; each may be left out
%   terms    the parts of the bound that db, E1 and E2 cause
%
%   Example:
%     [A, B, x] = backray.dense_problem();
%     bound = backray.perturbation_bound('tikhonov', A, A * x, struct('E2', B - A', 'shift', 1e-3));
%
%   See also backray.fixed_point, backray.regularization_bound, backray.noise_bound.
backray.internal.need('analysis', nargin, 'kind', 'A', 'b', 'options');
result = backray.internal.on_operator('analysis', 'perturbation_bound', A, {'b', b}, options, 'kind', kind);
[bound, terms] = deal(result.bound, result.terms);
end
