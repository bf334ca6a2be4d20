function net = read(file)
%READ Read an EPANET .inp file or a GraphML file.
%   NET = HYDROGEN.READ(FILE) gives a struct that you may change, or build yourself. Its units are SI
%   whatever the file's. Each table is a struct of columns, with a row for each item. An index
%   starts at 1, and 0 is none. In a struct of your own only the columns marked * are needed, and
%   those that an item's kind calls for; one value serves for a whole column.
%
%   nodes     id, kind* ('junction', 'reservoir', 'tank'), elevation_m* (a reservoir's head),
%             head_pattern, emitter_m3s, x, y. For tanks, and NaN elsewhere: initial_level_m,
%             min_level_m, max_level_m, diameter_m, min_volume_m3, spills; and volume_curve.
%   links     id, from*, to*, kind ('pipe', 'check_valve_pipe', 'pump', 'prv', 'psv', 'pbv', 'fcv',
%             'tcv', 'gpv', 'pcv'), length_m, diameter_m, roughness (C, mm or n), minor_loss,
%             status ('closed', 'open', 'active'), setting, curve, speed_pattern, power_w.
%             For pipes: leak_area_m2_per_m, leak_expansion_m_per_m. For pumps: efficiency_curve,
%             price_per_kwh, price_pattern.
%   demands   node*, base_m3s*, pattern.
%   patterns  id, factors* (a cell for each pattern).
%   curves    id, points* (a cell for each curve, with a row [x y] for each point).
%   controls  link*, status*, setting, trigger* ('below', 'above', 'elapsed', 'clock'), node,
%             threshold* (m or s).
%   rules     id, priority, premises*, then_actions*, else_actions: a cell for each rule, with the
%             rows that hydrogen_network_add_rule takes. See HYDROGEN.CONSTANTS.
%   vertices  link*, x*, y*.
%   options   head_loss, flow_units, duration_s and the other HYDROGEN_NETWORK_ keys of hydrogen.h.
%   title     Text. In it and in an ID, each character is one byte of the file.
%   source    The .inp file's bytes, from which HYDROGEN.WRITE takes the sections not held here.
%
%   See also HYDROGEN.WRITE, HYDROGEN.SOLVE.

narginchk(1, 1);
file = hydrogen.internal.as_text(file, 'file');
if isfolder(file)
  error('hydrogen:file', '%s cannot be read: it is a folder', file);
end
[handle, reason] = fopen(file, 'r');
if handle < 0
  error('hydrogen:file', '%s cannot be read: %s', file, reason);
end
closer = onCleanup(@() fclose(handle));
result = hydrogen.internal.gateway('read', fread(handle, Inf, 'uint8=>uint8'));
if ~isfield(result, 'net')
  error('hydrogen:format', '%s: %s', file, result.log);
end
if ~isempty(result.log)
  warning('hydrogen:format', '%s:\n%s', file, result.log(1:end - 1));
end
net = result.net;
end
