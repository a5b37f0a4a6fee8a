function [X, info] = cgls(varargin)
%BACKRAY.CGLS  Conjugate gradients for least squares: the fastest start on a matched operator.
%   [X, info] = backray.cgls(A, b, K, [x0], [options])
%
%   With r = b - A*x it minimises r'*M*r + damp^2*norm(x)^2, and takes no bounds.
%   The arguments and the options of every solver are in help kaczmarz. Options of this one:
%     damp     the weight of Tikhonov's penalty (default 0)
%     M, D     the weights of the residual, and a preconditioner: diagonals as vectors, or positive definite matrices
%     weights  in their place, the name of a simultaneous method, such as 'cimmino'
%
%   Example:
%     [A, b] = paralleltomo(32);
%     x = backray.cgls(A, b, 20);
%
%   See also backray.lsqr, backray.ab_gmres.
[X, info] = backray.internal.solve('cgls', nargout, varargin);
end
