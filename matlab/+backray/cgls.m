function [X, info] = cgls(varargin)
%BACKRAY.CGLS  Conjugate gradients for least squares: the fastest start on a matched operator.
%   [X, info] = backray.cgls(A, b, K, [x0], [options])
%
%   The arguments and the options of every solver are in help kaczmarz. It takes no bounds.
%   options.weights, a simultaneous method's name such as 'cimmino', weights the residual by that method's M and
%   preconditions by its D; or give options.M and options.D.
%
%   Example:
%     [A, b] = paralleltomo(32);
%     x = backray.cgls(A, b, 20);
%
%   See also backray.lsqr, backray.ab_gmres.
[X, info] = backray.internal.solve('cgls', nargout, varargin);
end
