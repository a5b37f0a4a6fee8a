function noisy = add_noise(b, kind, strength)
%BACKRAY.ADD_NOISE  Add Gaussian or Poisson noise to data.
%   noisy = backray.add_noise(b, level)
%   noisy = backray.add_noise(b, 'gaussian', level)
%   noisy = backray.add_noise(b, 'poisson', dose)
%
%   Gaussian noise has exactly the norm level*norm(b(:)). For Poisson noise b holds line integrals, before and
%   after, and dose is the mean count of an unobstructed ray; a count of 0 is taken as 1/2. rng makes it repeatable.
%
%   Example:
%     [A, b] = paralleltomo(16);
%     b = backray.add_noise(b, 0.01);
backray.internal.need('noise', nargin, 'b', 'level');
if nargin < 3
  [kind, strength] = deal('gaussian', kind);
end
names = struct('gaussian', 'level', 'poisson', 'dose');
kind = lower(backray.internal.word('noise', 'kind', kind));
if ~isfield(names, kind)
  backray.internal.refuse('noise', 'kind', 'must be ''gaussian'' or ''poisson'', but is ''%s''', kind);
end
b = backray.internal.numbers('noise', 'b', b, true);
packed = backray.internal.pack('noise', [], names.(kind), backray.internal.scalar('noise', names.(kind), strength), ...
                               'seed', backray.internal.seed());
result = backray.internal.call('noise', 'add_noise', double(b), packed{:});
noisy = cast(reshape(result.b, size(b)), class(b));
end
