function [X, info] = art(varargin)
%ART  Row-action methods: Kaczmarz's method and its variants.
%   [X, info] = art(which, A, b, K, [x0], [options])
%
%   which  'kaczmarz' (or []), 'symkaczmarz', 'randkaczmarz', or the rows in the order in which to visit them
%
%   The other arguments, the options and the outputs are those of kaczmarz.
%
%   Example:
%     [A, b] = paralleltomo(32);
%     x = art(size(A, 1):-1:1, A, b, 5);
%
%   See also kaczmarz, symkaczmarz, randkaczmarz.
backray.internal.need('solver', nargin, 'which');
[method, order] = backray.internal.sweep_choice(varargin{1}, {'kaczmarz', 'symkaczmarz', 'randkaczmarz'});
[X, info] = backray.internal.solve(method, nargout, varargin(2:end), 'order', order);
end
