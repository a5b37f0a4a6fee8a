function image = phantomgallery(name, N, varargin)
%PHANTOMGALLERY  N x N test images with values from 0 to 1.
%   image = phantomgallery(name, N, ...)
%
%   'shepplogan', N                                the modified Shepp-Logan head
%   'smooth', N, [count=4]                         Gaussian bumps
%   'tectonic', N                                  one plate sliding under another
%   'grains', N, [cells=round(3*sqrt(N))], [seed]  Voronoi cells
%   'threephases', N, [count=100], [seed]          blobs of the values 0.5 and 1
%   'threephasessmooth', N, [count=100], [v=1.8], [seed]   the same, with the variation v inside
%   'ppower', N, [share=0.3], [power=2], [seed]    patches with a power-law spectrum
%   'binary', N, [seed]                            near-horizontal streaks
%   'fourphases', N, [seed]                        the gaps between those streaks, in four values
%
%   Random phantoms draw from rand and randn, after rng(seed) if a seed is given. 'binary' and 'fourphases' look
%   like those of AIR Tools II, but are not the same images.
%
%   Example:
%     image = phantomgallery('grains', 64, [], 1);
backray.internal.need('phantom', nargin, 'name', 'N');
name = lower(backray.internal.word('phantom', 'name', name));
parameters = struct('smooth', {{'count'}}, 'grains', {{'count', 'seed'}}, 'threephases', {{'count', 'seed'}}, ...
                    'threephasessmooth', {{'count', 'variation', 'seed'}}, 'ppower', {{'share', 'power', 'seed'}}, ...
                    'binary', {{'seed'}}, 'fourphases', {{'seed'}});
options = struct('N', backray.internal.scalar('phantom', 'N', N), 'draw', @draw);
if isfield(parameters, name)
  % Like AIR Tools, this passes over parameters that the phantom does not have.
  for i = 1:min(numel(varargin), numel(parameters.(name)))
    options.(parameters.(name){i}) = backray.internal.scalar('phantom', parameters.(name){i}, varargin{i}, []);
  end
end
if isfield(options, 'seed') && ~isempty(options.seed)
  if options.seed < 0 || options.seed ~= round(options.seed) || options.seed >= 2^32
    backray.internal.refuse('phantom', 'seed', 'must be a whole number from 0 to 2^32 - 1');
  end
  rng(options.seed);
end
packed = backray.internal.pack('phantom', options);
result = backray.internal.call('phantom', 'phantom', name, packed{:});
image = result.x;
end

function values = draw(is_normal, count)
if is_normal
  values = randn(count, 1);
else
  values = rand(count, 1);
end
end
