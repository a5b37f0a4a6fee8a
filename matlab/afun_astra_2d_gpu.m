function y = afun_astra_2d_gpu(x, flag, proj_geom, vol_geom)
%AFUN_ASTRA_2D_GPU  ASTRA's 2D geometries behind the protocol of a matrix-free operator, on the CPU.
%   y = afun_astra_2d_gpu(x, flag, proj_geom, vol_geom)
%
%   flag       'notransp', 'transp' or 'size'
%   proj_geom  type ('parallel' or 'fanflat'), DetectorWidth, DetectorCount, ProjectionAngles (radians), and for
%              a fan DistanceOriginSource and DistanceOriginDetector
%   vol_geom   GridRowCount, GridColCount
%
%   Like ASTRA's GPU code it is unmatched: Joseph's model forward, and the pixel model back. Rows and columns are
%   in the order of paralleltomo and fanlineartomo. ASTRA itself is not needed.
%
%   Example:
%     scan = struct('type', 'parallel', 'DetectorWidth', 1, 'DetectorCount', 45, 'ProjectionAngles', (0:59) * pi / 60);
%     A = @(x, flag) afun_astra_2d_gpu(x, flag, scan, struct('GridRowCount', 32, 'GridColCount', 32));
%     x = sart(A, A(ones(32^2, 1), 'notransp'), 10);
%
%   See also backray.projector.
backray.internal.need('operator', nargin, 'x', 'flag', 'proj_geom', 'vol_geom');
scan = @(name) backray.internal.numbers('operator', name, field(proj_geom, 'proj_geom', name));
side = @(name) backray.internal.scalar('operator', name, field(vol_geom, 'vol_geom', name));
g = struct('kind', 'parallel', 'grid', [side('GridRowCount'), side('GridColCount')], 'bins', scan('DetectorCount'), ...
           'pitch', scan('DetectorWidth'), 'angles', scan('ProjectionAngles') * 180 / pi);
type = backray.internal.word('operator', 'proj_geom.type', field(proj_geom, 'proj_geom', 'type'));
if strcmp(type, 'fanflat')
  g.kind = 'fan';
  g.source_origin = scan('DistanceOriginSource');
  g.source_detector = g.source_origin + scan('DistanceOriginDetector');
elseif ~strcmp(type, 'parallel')
  backray.internal.refuse('operator', 'proj_geom.type', 'must be ''parallel'' or ''fanflat'', but is ''%s''', type);
end
y = backray.internal.by_flag(backray.projector(g, 'model', 'joseph', 'back', 'pixel'), x, flag, false);
end

function value = field(geometry, name, wanted)
if ~isscalar(geometry) || ~isfield(geometry, wanted)
  backray.internal.refuse('operator', name, 'must be a struct with the field %s', wanted);
end
value = geometry.(wanted);
end
