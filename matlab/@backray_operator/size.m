function varargout = size(A, varargin)
% The size of the matrix that the operator stands for.
if nargin > 1
  dimension = backray.internal.numbers('operator', 'dim', [varargin{:}]);
  if ~all(dimension >= 1 & dimension == round(dimension))
    backray.internal.refuse('operator', 'dim', 'must be a whole number from 1 on');
  end
else
  dimension = 1:max(2, nargout);
end
sizes = [A.shape, 1];
sizes = sizes(min(dimension, 3));
varargout = {sizes};
if nargout > 1
  varargout = num2cell(sizes);
end
end
