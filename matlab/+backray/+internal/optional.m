function varargout = optional(area, given)
% Spreads the cell GIVEN over the outputs, with [] for what is left out.
if numel(given) > nargout
  error(['backray:' area ':arguments'], 'arguments: there are %d too many', numel(given) - nargout);
end
varargout = [given, cell(1, nargout - numel(given))];
end
