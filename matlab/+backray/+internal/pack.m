function packed = pack(area, options, varargin)
% The struct OPTIONS, and more names and values, in the gateway's form (see call). Empty values are left out.
options = backray.internal.settings(area, options);
names = [fieldnames(options)', varargin(1:2:end)];
values = [struct2cell(options)', varargin(2:2:end)];
packed = {0};
i = 0;
while i < numel(names)
  i = i + 1;
  name = names{i};
  value = values{i};
  if isempty(value)
    continue
  elseif isstruct(value) && isscalar(value)
    names = [names, strcat([name '.'], fieldnames(value)')]; %#ok<AGROW>
    values = [values, struct2cell(value)']; %#ok<AGROW>
    continue
  elseif any(strcmp(name, {'E1', 'E2'})) || (any(strcmp(name, {'M', 'D'})) && ~(isvector(value) && ~isobject(value)))
    operator = backray.internal.operator(area, name, value);
    entry = [{['@' name]}, operator.recipe];
  elseif ischar(value) || isa(value, 'string')
    entry = {name, backray.internal.word(area, name, value)};
  elseif isa(value, 'function_handle')
    entry = {name, value};
  else
    entry = {name, backray.internal.numbers(area, name, value)};
  end
  packed = [{packed{1} + 1}, packed(2:end), entry];
end
end
