function [X, info] = lsqr(varargin)
%BACKRAY.LSQR  LSQR, whose residual falls fastest.
%   [X, info] = backray.lsqr(A, b, K, [x0], [options])
%
%   The arguments, the options and what it minimises are those of backray.cgls.
%
%   Example:
%     [A, b] = paralleltomo(32);
%     x = backray.lsqr(A, b, 20, [], struct('damp', 0.5));
%
%   See also backray.cgls.
[X, info] = backray.internal.solve('lsqr', nargout, varargin);
end
