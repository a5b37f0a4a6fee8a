function report = diagnose(varargin)
%BACKRAY.DIAGNOSE  Find out whether the iteration on a pair converges, and print the verdict.
%   report = backray.diagnose(A, [options])
%
%   The options are those of backray.leftmost_eig, with maxit 40, and verbose (default true). The report has:
%     mismatch                   the Frobenius norm of B - A', relative to that of A
%     rho, lambda, converged     the spectral radius and the leftmost eigenvalue of B*A
%     nonsymmetry, nonnormality  of B*A; NaN unless both transposes exist
%     shift, relaxpar            the values to use
%     blowup                     the iterations in which the plain iteration multiplies an error by 100
%     verdict                    what is printed
%   Give the report to a solver as options.shift, or as the options, and the estimate is not made again.
%
%   Example:
%     g = backray.geometry('parallel', 'grid', [32 32], 'angles', 0:7.5:172.5, 'bins', 20, 'pitch', 1.6);
%     A = backray.projector(g, 'back', 'pixel');
%     report = backray.diagnose(A);
%     x = backray.shifted_ba(A, A * backray.shepp_logan(g), 100, [], struct('shift', report));
%
%   See also backray.leftmost_eig, backray.shifted_ba.
backray.internal.need('spectrum', nargin, 'A');
[A, options] = backray.internal.optional('spectrum', varargin);
options = backray.internal.settings('spectrum', options);
verbose = ~isfield(options, 'verbose') || backray.internal.scalar('spectrum', 'verbose', options.verbose, true);
options.verbose = [];
report = backray.internal.estimate(backray.internal.on_operator('spectrum', 'diagnose', A, {}, options));
if ~isfield(report, 'nonsymmetry')
  [report.nonsymmetry, report.nonnormality] = deal(NaN);
end
if verbose
  fprintf('%s\n', report.verdict);
end
end
