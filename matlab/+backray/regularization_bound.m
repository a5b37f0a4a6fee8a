function bound = regularization_bound(A, shift, nu)
%BACKRAY.REGULARIZATION_BOUND  The relative error that a shift can cause. For small problems.
%   bound = backray.regularization_bound(A, shift, nu)
%
%   It holds for exact data whose coefficients in the singular vectors of A are the singular values to the power
%   nu (Dong et al. 2019, Theorem 3.4).
%
%   Example:
%     bound = backray.regularization_bound(backray.dense_problem(), 1e-4, 2);
%
%   See also backray.perturbation_bound.
backray.internal.need('analysis', nargin, 'A', 'shift', 'nu');
result = backray.internal.on_operator('analysis', 'regularization_bound', A, {}, [], 'shift', shift, 'nu', nu);
bound = result.bound;
end
