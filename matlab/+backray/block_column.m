function [X, info] = block_column(varargin)
%BACKRAY.BLOCK_COLUMN  A simultaneous step for each block of columns in turn, towards least squares.
%   [X, info] = backray.block_column(A, b, K, [x0], [options])
%
%   The arguments and the options of every solver are in help kaczmarz. Options of this one:
%     blocks    their number (default 10), or a cell of lists of columns
%     weights   'cimmino' (default), 'bicav', 'landweber', or 'sor' for exact solves
%     relaxpar  by default 0.25 over each block's spectral radius, as in columnaction
%     mu        scales a whole sweep (default 1)
%     order     of the blocks: 'natural', 'spread' or a list
%
%   Example:
%     [A, b] = paralleltomo(32);
%     x = backray.block_column(A, b, 5, [], struct('blocks', 32, 'weights', 'sor'));
%
%   See also columnaction, backray.block_row.
[X, info] = backray.internal.solve('block_column', nargout, varargin);
end
