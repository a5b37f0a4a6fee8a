function [method, order] = sweep_choice(which, methods)
% The first argument of art and cart: one of METHODS, or an order for the first of them.
[method, order] = deal(methods{1}, []);
if isempty(which)
  return
elseif isnumeric(which)
  order = backray.internal.indices('which', which);
  return
end
method = lower(backray.internal.word('solver', 'which', which));
if ~any(strcmp(method, methods))
  backray.internal.refuse('solver', 'which', '''%s'' is unknown; use a list, or one of %s', method, ...
                          strjoin(methods, ', '));
end
end
