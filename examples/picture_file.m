function file = picture_file(name)
% Where an example's picture goes: the folder BACKRAY_PICTURES, or build/pictures.
folder = getenv('BACKRAY_PICTURES');
if isempty(folder)
  folder = fullfile(fileparts(fileparts(mfilename('fullpath'))), 'build', 'pictures');
end
if ~exist(folder, 'dir')
  mkdir(folder);
end
file = fullfile(folder, [name '.png']);
fprintf('Picture: %s\n', file);
end
