function [lambda, info] = leftmost_eig(varargin)
%BACKRAY.LEFTMOST_EIG  The eigenvalue of B*A with the least real part, from products alone.
%   [lambda, info] = backray.leftmost_eig(A, [options])
%
%   If its real part is negative, the plain iteration on the pair diverges. Options:
%     method          'ks' (Krylov-Schur, default), 'jd' (Jacobi-Davidson), or 'fov' (field of values)
%     tol             the residual norm to reach (default 5e-7 times the spectral radius)
%     mindim, maxdim  the subspace's size after and before a restart (30, 60)
%     maxit           the most restarts (100; for 'fov' their number, 15)
%     seed            chooses the start vector (0)
%     precision       'double' or 'single'
%     weights         a simultaneous method's name, for D*B*M*A in place of B*A; or give M and D
%
%   info has converged, residual, products and rho, and can be given to a solver as options.shift. Without
%   that output, an estimate that has not converged draws a warning.
%
%   Example:
%     g = backray.geometry('parallel', 'grid', [32 32], 'angles', 0:7.5:172.5, 'bins', 20, 'pitch', 1.6);
%     [lambda, info] = backray.leftmost_eig(backray.projector(g, 'back', 'pixel'));
%
%   See also backray.diagnose, backray.shifted_ba.
backray.internal.need('spectrum', nargin, 'A');
[A, options] = backray.internal.optional('spectrum', varargin);
info = backray.internal.estimate(backray.internal.on_operator('spectrum', 'leftmost_eig', A, {}, options));
lambda = info.lambda;
if nargout < 2 && ~info.converged
  warning('backray:spectrum:unconverged', 'the estimate has not converged: its residual is %.1e', info.residual);
end
end
