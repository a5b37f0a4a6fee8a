function values = name_values(area, given, values)
% The struct VALUES with the names and values in the cell GIVEN put in.
for i = 1:2:numel(given)
  name = lower(backray.internal.word(area, 'name', given{i}));
  if ~isfield(values, name)
    backray.internal.refuse(area, name, 'is unknown; use %s', strjoin(fieldnames(values)', ', '));
  elseif i == numel(given)
    backray.internal.refuse(area, name, 'has no value');
  end
  values.(name) = given{i + 1};
end
end
