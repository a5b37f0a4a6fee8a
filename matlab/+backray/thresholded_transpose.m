function B = thresholded_transpose(varargin)
%BACKRAY.THRESHOLDED_TRANSPOSE  A' without its smallest entries: a simple unmatched backprojector.
%   B = backray.thresholded_transpose(A, [share])
%
%   share is the part of the nonzeros that is dropped (default 0.5). B is sparse.
%
%   Example:
%     B = backray.thresholded_transpose(paralleltomo(16), 0.3);
%
%   See also backray.pair.
backray.internal.need('problem', nargin, 'A');
[A, share] = backray.internal.optional('problem', varargin);
operator = backray.internal.operator('problem', 'A', A);
B = backray.internal.call('problem', 'thresholded_transpose', operator.recipe{:}, ...
                          backray.internal.scalar('problem', 'share', share, 0.5));
end
