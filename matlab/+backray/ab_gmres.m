function [X, info] = ab_gmres(varargin)
%BACKRAY.AB_GMRES  GMRES on A*B*y = b with x = B*y: LSQR for an unmatched pair.
%   [X, info] = backray.ab_gmres(A, b, K, [x0], [options])
%
%   The arguments and options are those of backray.ba_gmres. A shift draws x towards x0.
%
%   Example:
%     g = backray.geometry('parallel', 'grid', [32 32], 'angles', 0:7.5:172.5, 'bins', 20, 'pitch', 1.6);
%     A = backray.projector(g, 'model', 'joseph', 'back', 'pixel');
%     x = backray.ab_gmres(A, A * backray.shepp_logan(g), 20);
%
%   See also backray.ba_gmres.
[X, info] = backray.internal.solve('ab_gmres', nargout, varargin);
end
