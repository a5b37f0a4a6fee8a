function result = on_operator(area, command, A, data, options, varargin)
% Runs a command that takes an operator, perhaps data, and options. DATA is {} or {name, values}.
operator = backray.internal.operator(area, 'A', A);
if ~isempty(data)
  data = {backray.internal.vector(area, data{:}, operator.sizes{1}, operator.is_object && strcmp(command, 'fbp'))};
end
packed = backray.internal.pack(area, options, varargin{:});
result = backray.internal.call(area, command, operator.recipe{:}, data{:}, packed{:});
end
