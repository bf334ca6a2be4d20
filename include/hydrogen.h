/* HydroGen: generate water distribution networks, solve them, and size their pipes at least cost.
 * Licence: MIT OR Apache-2.0. Generated from ffi/ by `cargo check --features c-api`: do not edit.
 *
 * Memory. The library never allocates. Each object lives in one block of yours: ask its _size, and
 *   give _init that many bytes, aligned to HYDROGEN_ALIGNMENT. Keep the block in place for as long
 *   as the object, or any made from it, is used. There is nothing to close: free or reuse the block.
 *   It need not be cleared. Sizes may change between releases. No other pointer is kept after a
 *   call returns.
 *
 * Objects. Each is made from the one before it, and is stale once that changes:
 *       network -> skeleton -> solver
 *                           -> analysis
 *                           -> problem -> evaluator
 *                                      -> review
 *                                      -> search -> worker
 *
 * Status. Every call but hydrogen_version returns HYDROGEN_OK or a HYDROGEN_ERROR_ code, and
 *   hydrogen_message says why. An error changes no object and no output, except that text is cut
 *   short to fit, and that a failed _init or _read ends the object that its block held. Give that
 *   block to hydrogen_message for the cause. Hydraulics without a solution and infeasible designs
 *   are outcomes, not errors.
 *
 * Units. SI throughout, and in the name: _m, _m3s, _ms (m/s), _s, _w. Pressure is head, in metres.
 *
 * Indices. Items are numbered in order of addition from the index base, 0 or 1, that the network or
 *   generator was given. HYDROGEN_NONE is no item.
 *
 * Keys. _set_int, _set_real, _get_int and _get_real take the keys of a whole object. Either form
 *   serves for any key, if no digit is lost. _set_value and _get_values take the keys of its items.
 *   A key with no default of its own reads as NaN until it is set. NaN is never a valid input.
 *
 * Arrays and text. An array comes with its length, and may be null if that is 0. Text that goes out
 *   ends with a NUL, and `size` counts the buffer's bytes.
 *
 * Threads. Calls on different objects may run at once, also if those were made from the same one;
 *   so may calls that take one object as const. Any other call needs its object to itself, and no
 *   call may be running on what was made from a network or problem that is being changed.
 *
 * Features. A library that was built without a Cargo feature lacks that feature's calls, and does not
 *   know its keys. `make` and `make install` build them all.
 *
 * Bugs. Should the library fail an internal check, the shared library returns
 *   HYDROGEN_ERROR_INTERNAL. The archive has no means to unwind, and calls abort() or traps.
 */

#ifndef HYDROGEN_H
#define HYDROGEN_H

#include <stddef.h>
#include <stdint.h>

// The release of this header: 10000 major + 100 minor + patch.
#define HYDROGEN_VERSION_NUMBER 200

// The index of nothing, whatever the index base.
#define HYDROGEN_NONE -1

// Every block must start at a multiple of this many bytes, as one from malloc does.
#define HYDROGEN_ALIGNMENT 8

// Status: the call did its work.
#define HYDROGEN_OK 0

// Status: a pointer that is needed is null.
#define HYDROGEN_ERROR_NULL 1

// Status: a block or an array is not aligned.
#define HYDROGEN_ERROR_MISALIGNED 2

// Status: the block is smaller than the _size call said, or no address space would hold it.
#define HYDROGEN_ERROR_SMALL_BLOCK 3

// Status: the block overlaps that of an object which the call depends on.
#define HYDROGEN_ERROR_OVERLAP 4

// Status: the handle is of another kind, was never initialised, or its block was moved.
#define HYDROGEN_ERROR_BAD_HANDLE 5

// Status: an object that this one was made from has since been changed or overwritten.
#define HYDROGEN_ERROR_STALE 6

// Status: an index is out of range, or names the wrong kind of element.
#define HYDROGEN_ERROR_BAD_INDEX 7

// Status: a value is NaN or out of range.
#define HYDROGEN_ERROR_BAD_VALUE 8

// Status: this call does not know the key.
#define HYDROGEN_ERROR_BAD_KEY 9

// Status: an ID is empty, already taken, or holds `;` or a control character.
#define HYDROGEN_ERROR_BAD_ID 10

// Status: no element has the ID.
#define HYDROGEN_ERROR_NOT_FOUND 11

// Status: the capacity chosen at _init is used up.
#define HYDROGEN_ERROR_FULL 12

// Status: an array or a text buffer is too short.
#define HYDROGEN_ERROR_SHORT_BUFFER 13

// Status: another call must come first, or it is too late for this one.
#define HYDROGEN_ERROR_OUT_OF_ORDER 14

// Status: the text is not a network that can be read.
#define HYDROGEN_ERROR_FORMAT 15

// Status: a bug in the library. The object, and those made from it, must be made again.
#define HYDROGEN_ERROR_INTERNAL 16

// Outcome of a solve: heads and flows can be read.
#define HYDROGEN_SOLVED 0

// Outcome of a solve: a demand has no open path to a source, or is more than the valve that feeds
// it passes. The rest of the network is solved, and can be read.
#define HYDROGEN_CUT_OFF 1

// Outcome of a solve: the iteration did not settle, a pump's curve does not fall, or the period has
// too many steps. Nothing can be read.
#define HYDROGEN_UNSOLVED 2

// Outcome of a simulation or a search: nothing is left to do.
#define HYDROGEN_FINISHED 3

// Outcome of a search: there is more work.
#define HYDROGEN_RUNNING 4

// Outcome of a search: the next task depends on another worker's.
#define HYDROGEN_WAITING 5

// Item: a junction, reservoir or tank. The items also number the places of a capacity array.
#define HYDROGEN_ITEM_NODE 0

// Item: a pipe, pump or valve.
#define HYDROGEN_ITEM_LINK 1

// Item: a node that is a tank.
#define HYDROGEN_ITEM_TANK 2

// Item: a demand category. A capacity of 0 means one for each node.
#define HYDROGEN_ITEM_DEMAND 3

// Item: a time pattern.
#define HYDROGEN_ITEM_PATTERN 4

// Item: a factor of any pattern.
#define HYDROGEN_ITEM_FACTOR 5

// Item: a curve.
#define HYDROGEN_ITEM_CURVE 6

// Item: a point of any curve.
#define HYDROGEN_ITEM_POINT 7

// Item: a simple control.
#define HYDROGEN_ITEM_CONTROL 8

// Item: a rule.
#define HYDROGEN_ITEM_RULE 9

// Item: a premise of any rule.
#define HYDROGEN_ITEM_PREMISE 10

// Item: an action of any rule.
#define HYDROGEN_ITEM_ACTION 11

// Item: a bend in the drawing of a link.
#define HYDROGEN_ITEM_VERTEX 12

// Item: a byte of an ID or the title. A capacity of 0 means 32 for each ID, and 256.
#define HYDROGEN_ITEM_TEXT_BYTE 13

// The length of a capacity array with a place for each item above. A longer one has the next two.
#define HYDROGEN_CAPACITY_LENGTH 14

// Item: a pipe that leaks. Any capacity above 0 makes room for all.
#define HYDROGEN_ITEM_LEAK 14

// Item: a pump with an efficiency curve or a tariff of its own. Likewise.
#define HYDROGEN_ITEM_PUMP_ENERGY 15

// Item, only for hydrogen_network_get_id: the main that a design may lay beside the link at an index.
#define HYDROGEN_ITEM_PARALLEL_MAIN 99

// Network key: the efficiency of pumps without a curve for it, as a fraction. Default 0.75.
#define HYDROGEN_NETWORK_PUMP_EFFICIENCY 130

// Network key: the price of energy for pumps without their own. Default 0.
#define HYDROGEN_NETWORK_PRICE_PER_KWH 131

// Network key: the pattern that multiplies the price for pumps without their own, or HYDROGEN_NONE.
#define HYDROGEN_NETWORK_PRICE_PATTERN 132

// Network key: the charge on the greatest power of all pumps together. Default 0.
#define HYDROGEN_NETWORK_DEMAND_CHARGE_PER_KW 133

// Link key: the area of the cracks in a metre of pipe. It and the next read as NaN at other links,
// and need room for HYDROGEN_ITEM_LEAK, which a network that was read has only if it leaks.
#define HYDROGEN_LINK_LEAK_AREA_M2_PER_M 312

// Link key: what that area grows by for each metre of pressure head.
#define HYDROGEN_LINK_LEAK_EXPANSION_M_PER_M 313

// Link key: a pump's curve of efficiency (percent) against flow (m3/s), or HYDROGEN_NONE. It and
// the next two read as NaN at other links, and need room for HYDROGEN_ITEM_PUMP_ENERGY likewise.
#define HYDROGEN_LINK_EFFICIENCY_CURVE 314

// Link key: a pump's own price of energy, or 0 for the network's.
#define HYDROGEN_LINK_PRICE_PER_KWH 315

// Link key: a pump's own pattern of price, or HYDROGEN_NONE for the network's.
#define HYDROGEN_LINK_PRICE_PATTERN 316

// Trigger: the node's pressure head, or a tank's level, is below the threshold (m).
#define HYDROGEN_WHEN_BELOW 0

// Trigger: the node's pressure head, or a tank's level, is above the threshold (m).
#define HYDROGEN_WHEN_ABOVE 1

// Trigger: the threshold is seconds since the start.
#define HYDROGEN_WHEN_ELAPSED 2

// Trigger: the threshold is seconds since midnight, every day.
#define HYDROGEN_WHEN_CLOCK 3

// Connective: IF or AND.
#define HYDROGEN_AND 0

// Connective: OR.
#define HYDROGEN_OR 1

// Variable: a node's demand (m3/s).
#define HYDROGEN_IF_DEMAND 0

// Variable: a node's head (m).
#define HYDROGEN_IF_HEAD 1

// Variable: a tank's level (m).
#define HYDROGEN_IF_LEVEL 2

// Variable: a node's pressure head (m).
#define HYDROGEN_IF_PRESSURE 3

// Variable: the time until a tank is full (s).
#define HYDROGEN_IF_FILL_TIME 4

// Variable: the time until a tank is empty (s).
#define HYDROGEN_IF_DRAIN_TIME 5

// Variable: a link's flow (m3/s).
#define HYDROGEN_IF_FLOW 6

// Variable: a link's status, compared with HYDROGEN_OPEN, HYDROGEN_CLOSED or HYDROGEN_ACTIVE.
#define HYDROGEN_IF_STATUS 7

// Variable: a link's setting, in its own unit.
#define HYDROGEN_IF_SETTING 8

// Variable: the network's total demand (m3/s).
#define HYDROGEN_IF_SYSTEM_DEMAND 9

// Variable: the time since the start (s).
#define HYDROGEN_IF_ELAPSED 10

// Variable: the time since midnight (s).
#define HYDROGEN_IF_CLOCK 11

// Relation: equal to.
#define HYDROGEN_EQUAL 0

// Relation: not equal to.
#define HYDROGEN_NOT_EQUAL 1

// Relation: at most.
#define HYDROGEN_AT_MOST 2

// Relation: at least.
#define HYDROGEN_AT_LEAST 3

// Relation: less than.
#define HYDROGEN_LESS 4

// Relation: greater than.
#define HYDROGEN_GREATER 5

// The most premises, and the most actions, of a rule given to hydrogen_network_add_rule. Rules
// in .inp text have no such limit.
#define HYDROGEN_MAX_CLAUSES 48

// Network key: HYDROGEN_HAZEN_WILLIAMS (the default) or one of its fellows.
#define HYDROGEN_NETWORK_HEAD_LOSS 100

// Network key: the flow units of .inp text, HYDROGEN_LPS by default. They also select EPANET's
// rounded constants, so that a design at its limit gets the same verdict there. Calls stay SI.
#define HYDROGEN_NETWORK_FLOW_UNITS 101

// Network key: the pressure units of .inp text, HYDROGEN_METRES by default.
#define HYDROGEN_NETWORK_PRESSURE_UNITS 102

// Network key: density relative to water.
#define HYDROGEN_NETWORK_SPECIFIC_GRAVITY 103

// Network key: kinematic viscosity, for Darcy-Weisbach.
#define HYDROGEN_NETWORK_VISCOSITY_M2S 104

// Network key: multiplies every demand.
#define HYDROGEN_NETWORK_DEMAND_MULTIPLIER 105

// Network key: 1 makes demand fall with pressure, and opens the next three keys. Default 0.
#define HYDROGEN_NETWORK_PRESSURE_DRIVEN 106

// Network key: the pressure head at which all of a demand is delivered. Default 0.1.
#define HYDROGEN_NETWORK_FULL_DEMAND_PRESSURE_M 107

// Network key: the lower pressure head at which nothing is delivered. Default 0.
#define HYDROGEN_NETWORK_NO_DEMAND_PRESSURE_M 108

// Network key: the power of pressure between those two. Default 0.5.
#define HYDROGEN_NETWORK_PRESSURE_EXPONENT 109

// Network key: the power of pressure in an emitter's outflow. Default 0.5.
#define HYDROGEN_NETWORK_EMITTER_EXPONENT 110

// Network key: 1 (the default) lets emitters draw water in under negative pressure.
#define HYDROGEN_NETWORK_EMITTER_BACKFLOW 111

// Network key: EPANET's CHECKFREQ. Default 2.
#define HYDROGEN_NETWORK_CHECK_FREQUENCY 112

// Network key: EPANET's MAXCHECK. Default 10.
#define HYDROGEN_NETWORK_MAX_CHECK 113

// Network key: the extended period; 0 (the default) is one snapshot.
#define HYDROGEN_NETWORK_DURATION_S 120

// Network key: the longest step between two solves. Default 3600.
#define HYDROGEN_NETWORK_HYDRAULIC_STEP_S 121

// Network key: how long each pattern factor lasts. Default 3600.
#define HYDROGEN_NETWORK_PATTERN_STEP_S 122

// Network key: how far into the patterns time zero is.
#define HYDROGEN_NETWORK_PATTERN_START_S 123

// Network key: the time between reports. Default 3600.
#define HYDROGEN_NETWORK_REPORT_STEP_S 124

// Network key: the time of the first report.
#define HYDROGEN_NETWORK_REPORT_START_S 125

// Network key: the time between checks of the rules; 0 is a tenth of the hydraulic step.
#define HYDROGEN_NETWORK_RULE_STEP_S 126

// Network key: the time of day at time zero.
#define HYDROGEN_NETWORK_START_CLOCK_S 127

// Head loss: roughness is the C factor.
#define HYDROGEN_HAZEN_WILLIAMS 0

// Head loss: roughness is a height in mm.
#define HYDROGEN_DARCY_WEISBACH 1

// Head loss: roughness is Manning's n.
#define HYDROGEN_CHEZY_MANNING 2

// Flow units: cubic feet a second.
#define HYDROGEN_CFS 0

// Flow units: US gallons a minute.
#define HYDROGEN_GPM 1

// Flow units: million US gallons a day.
#define HYDROGEN_MGD 2

// Flow units: million imperial gallons a day.
#define HYDROGEN_IMGD 3

// Flow units: acre-feet a day.
#define HYDROGEN_AFD 4

// Flow units: litres a second.
#define HYDROGEN_LPS 5

// Flow units: litres a minute.
#define HYDROGEN_LPM 6

// Flow units: megalitres a day.
#define HYDROGEN_MLD 7

// Flow units: cubic metres an hour.
#define HYDROGEN_CMH 8

// Flow units: cubic metres a day.
#define HYDROGEN_CMD 9

// Flow units: cubic metres a second.
#define HYDROGEN_CMS 10

// Pressure units: pounds per square inch.
#define HYDROGEN_PSI 0

// Pressure units: kilopascals.
#define HYDROGEN_KPA 1

// Pressure units: metres of head.
#define HYDROGEN_METRES 2

// Pressure units: bars.
#define HYDROGEN_BAR 3

// Pressure units: feet of head.
#define HYDROGEN_FEET 4

// Node key, read only: HYDROGEN_JUNCTION, HYDROGEN_RESERVOIR or HYDROGEN_TANK.
#define HYDROGEN_NODE_KIND 200

// Node key: the ground at a junction, the floor of a tank, the water level of a reservoir.
#define HYDROGEN_NODE_ELEVATION_M 201

// Node key: the pattern that multiplies a reservoir's head, or HYDROGEN_NONE.
#define HYDROGEN_NODE_HEAD_PATTERN 202

// Node key: a junction's emitter outflow at 1 m of pressure head.
#define HYDROGEN_NODE_EMITTER_M3S 203

// Node key: a map coordinate; NaN if it has none.
#define HYDROGEN_NODE_X 204

// Node key: a map coordinate; NaN if it has none.
#define HYDROGEN_NODE_Y 205

// Node key: a tank's level at time zero. The tank keys read as NaN at other nodes.
#define HYDROGEN_TANK_INITIAL_LEVEL_M 210

// Node key: the level at which a tank stops draining.
#define HYDROGEN_TANK_MIN_LEVEL_M 211

// Node key: the level at which a tank stops filling, or spills.
#define HYDROGEN_TANK_MAX_LEVEL_M 212

// Node key: the diameter of a cylindrical tank.
#define HYDROGEN_TANK_DIAMETER_M 213

// Node key: a tank's volume at its minimum level; 0 takes it from the diameter.
#define HYDROGEN_TANK_MIN_VOLUME_M3 214

// Node key: the curve of volume (m3) against level (m) that replaces the diameter.
#define HYDROGEN_TANK_VOLUME_CURVE 215

// Node key: 1 if a full tank overflows, 0 if its inlets close.
#define HYDROGEN_TANK_SPILLS 216

// Link key: HYDROGEN_PIPE or one of its fellows.
#define HYDROGEN_LINK_KIND 300

// Link key, read only: the first node. Flow is positive from it to the second.
#define HYDROGEN_LINK_FROM_NODE 301

// Link key, read only: the second node.
#define HYDROGEN_LINK_TO_NODE 302

// Link key: a pipe's length.
#define HYDROGEN_LINK_LENGTH_M 303

// Link key: the inside diameter of a pipe or valve.
#define HYDROGEN_LINK_DIAMETER_M 304

// Link key: a pipe's Hazen-Williams C, Darcy-Weisbach height in mm or Manning's n.
#define HYDROGEN_LINK_ROUGHNESS 305

// Link key: the minor loss coefficient K.
#define HYDROGEN_LINK_MINOR_LOSS 306

// Link key: HYDROGEN_OPEN, HYDROGEN_CLOSED or HYDROGEN_ACTIVE. In a network, at time zero.
#define HYDROGEN_LINK_STATUS 307

// Link key: the setting of a pump or valve; see its kind.
#define HYDROGEN_LINK_SETTING 308

// Link key: the curve of a pump or valve, or HYDROGEN_NONE; see its kind.
#define HYDROGEN_LINK_CURVE 309

// Link key: the pattern of a pump's speed, or HYDROGEN_NONE.
#define HYDROGEN_LINK_SPEED_PATTERN 310

// Link key: the power of a pump without a curve.
#define HYDROGEN_LINK_POWER_W 311

// Demand key, read only: its junction.
#define HYDROGEN_DEMAND_NODE 400

// Demand key, read only: the flow that its pattern multiplies.
#define HYDROGEN_DEMAND_BASE_M3S 401

// Demand key, read only: its pattern, or HYDROGEN_NONE.
#define HYDROGEN_DEMAND_PATTERN 402

// Control key, read only: its link. It and the next five are as in hydrogen_network_add_control.
#define HYDROGEN_CONTROL_LINK 410

// Control key, read only: the status that it gives the link.
#define HYDROGEN_CONTROL_STATUS 411

// Control key, read only: the setting that it gives the link.
#define HYDROGEN_CONTROL_SETTING 412

// Control key, read only: a HYDROGEN_WHEN_ constant.
#define HYDROGEN_CONTROL_TRIGGER 413

// Control key, read only: the node that it watches, or HYDROGEN_NONE.
#define HYDROGEN_CONTROL_NODE 414

// Control key, read only: the threshold, in the unit of its trigger.
#define HYDROGEN_CONTROL_THRESHOLD 415

// Rule key, read only: its priority.
#define HYDROGEN_RULE_PRIORITY 420

// Rule key, read only: how many of its actions are THEN actions. The rest are ELSE actions.
#define HYDROGEN_RULE_THEN_COUNT 421

// Vertex key, read only: the link whose drawing bends there.
#define HYDROGEN_VERTEX_LINK 430

// Vertex key, read only: a map coordinate.
#define HYDROGEN_VERTEX_X 431

// Vertex key, read only: a map coordinate.
#define HYDROGEN_VERTEX_Y 432

// Kind of node: its head is unknown.
#define HYDROGEN_JUNCTION 0

// Kind of node: an unlimited source at a given head.
#define HYDROGEN_RESERVOIR 1

// Kind of node: storage whose level moves over time.
#define HYDROGEN_TANK 2

// Kind of link: a pipe that only lets water pass from its first node to its second.
#define HYDROGEN_CHECK_VALVE_PIPE 0

// Kind of link: a plain pipe.
#define HYDROGEN_PIPE 1

// Kind of link: a pump. Setting: relative speed. Curve: head (m) against flow (m3/s).
#define HYDROGEN_PUMP 2

// Kind of link: pressure reducing valve. Setting: pressure head at the second node (m).
#define HYDROGEN_PRV 3

// Kind of link: pressure sustaining valve. Setting: pressure head at the first node (m).
#define HYDROGEN_PSV 4

// Kind of link: pressure breaker valve. Setting: head drop (m).
#define HYDROGEN_PBV 5

// Kind of link: flow control valve. Setting: flow (m3/s).
#define HYDROGEN_FCV 6

// Kind of link: throttle control valve. Setting: minor loss coefficient.
#define HYDROGEN_TCV 7

// Kind of link: general purpose valve. Curve: head loss (m) against flow (m3/s).
#define HYDROGEN_GPV 8

// Kind of link: positional valve. Setting: percent open. Curve: percent of full flow against it.
#define HYDROGEN_PCV 9

// Status of a link: it carries no flow.
#define HYDROGEN_CLOSED 0

// Status of a link: it lets water pass. A valve that is set open ignores its setting.
#define HYDROGEN_OPEN 1

// Status of a link: a valve that follows its setting.
#define HYDROGEN_ACTIVE 2

// Generator key: the seed, any 64 bits. Default 1.
#define HYDROGEN_GENERATOR_SEED 800

// Generator key: until set, one per m3/s of expected demand and at least one per pump.
#define HYDROGEN_GENERATOR_RESERVOIRS 801

// Generator key: default 0.
#define HYDROGEN_GENERATOR_TANKS 802

// Generator key: how many sources are joined by a pump, reservoirs first. Default 0.
#define HYDROGEN_GENERATOR_PUMPS 803

// Generator key: pipes between clusters, beyond those of the spanning tree. Default 0.
#define HYDROGEN_GENERATOR_INTER_CLUSTER_PIPES 804

// Generator key: 0 is a single period. Until set, 24 with tanks or pumps and otherwise 0.
#define HYDROGEN_GENERATOR_DURATION_H 805

// Generator key: the pressure head that the sources are chosen to give. Default 30.
#define HYDROGEN_GENERATOR_MIN_PRESSURE_M 806

// Generator key: the Hazen-Williams C of every pipe. Default 130.
#define HYDROGEN_GENERATOR_ROUGHNESS 807

// Generator key: the mean elevation of the junctions. Default 15.
#define HYDROGEN_GENERATOR_MEAN_ELEVATION_M 808

// Generator key: the standard deviation of their elevations. Default 3.6.
#define HYDROGEN_GENERATOR_ELEVATION_DEVIATION_M 809

// Generator key: the usual distance between hilltops. Default 1500.
#define HYDROGEN_GENERATOR_HILL_SPACING_M 810

// Generator key: HYDROGEN_SINGLE_CATEGORY (the default) or HYDROGEN_MIXED_CATEGORIES.
#define HYDROGEN_GENERATOR_DEMAND_RULE 811

// Generator key, read only: the loops that had no room in the last run.
#define HYDROGEN_GENERATOR_MISSING_LOOPS 830

// Generator key, read only: the pipes between clusters that had no room in the last run.
#define HYDROGEN_GENERATOR_MISSING_PIPES 831

// Generator key, read only: how far the last run had to raise its sources for want of more.
#define HYDROGEN_GENERATOR_EXCESS_HEAD_M 832

// Cluster key: its centre. Until one coordinate is set, it is placed at random.
#define HYDROGEN_CLUSTER_X_M 850

// Cluster key: its centre.
#define HYDROGEN_CLUSTER_Y_M 851

// Cluster key: Rmin. Default 0.
#define HYDROGEN_CLUSTER_MIN_RADIUS_M 852

// Cluster key: Rmax. Until set, it grows with the number of nodes.
#define HYDROGEN_CLUSTER_MAX_RADIUS_M 853

// Cluster key: d, where a radius is Rmin + u^d (Rmax - Rmin) for uniform u. Default 0.6.
#define HYDROGEN_CLUSTER_RADIUS_EXPONENT 854

// Cluster key: loops over 2 nodes - 5. Until set, that of its type.
#define HYDROGEN_CLUSTER_MESHEDNESS 855

// Cluster key: a number of loops, in place of the meshedness.
#define HYDROGEN_CLUSTER_LOOPS 856

// Users key: the fraction of the junctions that are of the category.
#define HYDROGEN_USERS_SHARE 870

// Users key: what one user draws on average.
#define HYDROGEN_USERS_BASE_LOAD_M3H 871

// Users key: users along a kilometre of pipe; 0 puts one at the junction itself.
#define HYDROGEN_USERS_PER_KM 872

// Type of cluster: a tree.
#define HYDROGEN_RURAL 1

// Type of cluster: a triangulation, pruned to four pipes a node. Meshedness 0.27.
#define HYDROGEN_DENSE 2

// Type of cluster: street blocks. Meshedness 0.16.
#define HYDROGEN_URBAN 3

// Category of users: households.
#define HYDROGEN_RESIDENTIAL 0

// Category of users: factories.
#define HYDROGEN_INDUSTRY 1

// Category of users: restaurants, cafes and hotels.
#define HYDROGEN_COMMERCIAL 2

// Category of users: hospitals, universities and other public services.
#define HYDROGEN_PUBLIC 3

// Category of users: refineries and power stations.
#define HYDROGEN_ENERGY 4

// Demand rule: each junction has one category.
#define HYDROGEN_SINGLE_CATEGORY 0

// Demand rule: the categories that are counted per kilometre are at every junction.
#define HYDROGEN_MIXED_CATEGORIES 1

// The number of networks in the library.
#define HYDROGEN_LIBRARY_INSTANCES 155

// Generator key: the people in the clusters of HYDROGEN_STREETS. Until set, 30 for each junction.
#define HYDROGEN_GENERATOR_POPULATION 812

// Generator key: the litres that each of them draws in a day. Default 200.
#define HYDROGEN_GENERATOR_CONSUMPTION_LPD 813

// Generator key: the least diameter in streets and look-alikes. Default 100.
#define HYDROGEN_GENERATOR_MIN_DIAMETER_MM 814

// Generator key: the range of elevation that one pressure zone spans. Default 45.
#define HYDROGEN_GENERATOR_ZONE_HEIGHT_M 815

// Generator key: the town's age, which roughens its pipes. Default 0.
#define HYDROGEN_GENERATOR_AGE_YEARS 816

// Generator key: what demand has grown by since the pipes were sized; 0.4 is 40 %. Default 0.
#define HYDROGEN_GENERATOR_DEMAND_GROWTH 817

// Generator key, read only: the dead ends that had no room in the last run.
#define HYDROGEN_GENERATOR_MISSING_DEAD_ENDS 833

// Cluster key of HYDROGEN_STREETS: the share of its junctions that are dead ends. Until set, 0.22.
#define HYDROGEN_CLUSTER_DEAD_ENDS 857

// Cluster key of HYDROGEN_STREETS: the median length of its pipes. Until set, 100.
#define HYDROGEN_CLUSTER_PIPE_LENGTH_M 858

// Type of cluster: districts of blocks, with arterials, cul-de-sacs and pressure zones.
#define HYDROGEN_STREETS 4

// Metric key: junctions, reservoirs and tanks.
#define HYDROGEN_METRIC_NODES 900

// Metric key: nodes that are junctions.
#define HYDROGEN_METRIC_JUNCTIONS 901

// Metric key: nodes that are reservoirs.
#define HYDROGEN_METRIC_RESERVOIRS 902

// Metric key: nodes that are tanks.
#define HYDROGEN_METRIC_TANKS 903

// Metric key: pipes, pumps and valves.
#define HYDROGEN_METRIC_LINKS 904

// Metric key: links that are pipes.
#define HYDROGEN_METRIC_PIPES 905

// Metric key: links that are pumps.
#define HYDROGEN_METRIC_PUMPS 906

// Metric key: links that are valves.
#define HYDROGEN_METRIC_VALVES 907

// Metric key: the length of all pipes.
#define HYDROGEN_METRIC_TOTAL_LENGTH_M 908

// Metric key: the length of the median pipe.
#define HYDROGEN_METRIC_MEDIAN_LENGTH_M 909

// Metric key: the sum of the base demands.
#define HYDROGEN_METRIC_BASE_DEMAND_M3S 910

// Metric key: parts with no link between them.
#define HYDROGEN_METRIC_COMPONENTS 911

// Metric key: links - nodes + components.
#define HYDROGEN_METRIC_LOOPS 912

// Metric key: loops over 2 nodes - 5.
#define HYDROGEN_METRIC_MESHEDNESS 913

// Metric key: links over pairs of nodes.
#define HYDROGEN_METRIC_LINK_DENSITY 914

// Metric key: the mean number of links at a node.
#define HYDROGEN_METRIC_MEAN_DEGREE 915

// Metric key: the most links at one node.
#define HYDROGEN_METRIC_MAX_DEGREE 916

// Metric key: junctions with one link.
#define HYDROGEN_METRIC_DEAD_ENDS 917

// Metric key: links on no loop.
#define HYDROGEN_METRIC_BRIDGES 918

// Metric key: the mean clustering coefficient.
#define HYDROGEN_METRIC_CLUSTERING 919

// Metric key: the mean shortest path between two connected nodes, in links.
#define HYDROGEN_METRIC_MEAN_PATH_LENGTH 920

// Metric key: the longest shortest path, in links.
#define HYDROGEN_METRIC_DIAMETER 921

// Metric key: 1 if those two come from a sample of the nodes, as in large networks.
#define HYDROGEN_METRIC_PATHS_SAMPLED 922

// Metric key: the nodes without a link. Add 1 to 4 for those with that many, and 5 for the rest.
#define HYDROGEN_METRIC_NODES_OF_DEGREE 950

// Node key of a solver: the hydraulic head; NaN where no water can reach.
#define HYDROGEN_NODE_HEAD_M 230

// Node key of a solver, read only: the head above the elevation; NaN where no water can reach.
#define HYDROGEN_NODE_PRESSURE_M 231

// Node key of a solver: what leaves the network there; negative at a source that supplies it.
#define HYDROGEN_NODE_DEMAND_M3S 232

// Node key of a solver, read only: the demand there that no water can reach; otherwise 0.
#define HYDROGEN_NODE_CUT_OFF_M3S 233

// Link key of a solver, read only: the flow from the first node to the second.
#define HYDROGEN_LINK_FLOW_M3S 330

// Link key of a solver, read only: the speed of the water; 0 in a pump.
#define HYDROGEN_LINK_VELOCITY_MS 331

// Link key of a solver, read only: a pump's energy in the steps since the start; 0 at other links.
#define HYDROGEN_LINK_ENERGY_KWH 332

// Link key of a solver, read only: the cost of that energy, without the demand charge.
#define HYDROGEN_LINK_ENERGY_COST 333

// Link key of a solver, read only: the greatest power that a pump drew in those steps.
#define HYDROGEN_LINK_PEAK_POWER_KW 334

// Link key of a solver, read only: the time for which a pump was on in those steps.
#define HYDROGEN_LINK_RUNNING_S 335

// Link key of a solver, read only: the water that it delivered.
#define HYDROGEN_LINK_PUMPED_M3 336

// Link key of a solver, read only: its mean efficiency while it was on, as a fraction.
#define HYDROGEN_LINK_MEAN_EFFICIENCY 337

// Solver key: the bound on the error in any head. Default 1e-7.
#define HYDROGEN_SOLVER_TOLERANCE_M 500

// Solver key: where hydrogen_solver_step ends. The default is the network's duration.
#define HYDROGEN_SOLVER_DURATION_S 501

// Solver key, read only: the time of the last step since the start.
#define HYDROGEN_SOLVER_TIME_S 510

// Solver key, read only: 1 if that is one of the network's report times.
#define HYDROGEN_SOLVER_IS_REPORT_TIME 511

// Solver key, read only: the Newton iterations of the last solve.
#define HYDROGEN_SOLVER_ITERATIONS 512

// Solver key, read only: the node behind an outcome other than HYDROGEN_SOLVED, or HYDROGEN_NONE.
#define HYDROGEN_SOLVER_FAULT_NODE 513

// Solver key, read only: the link behind such an outcome, or HYDROGEN_NONE.
#define HYDROGEN_SOLVER_FAULT_LINK 514

// Solver key, read only: the first tank that, as in EPANET, gave water that it did not hold; or
// HYDROGEN_NONE. Results from then on are too hopeful.
#define HYDROGEN_SOLVER_OVERDRAFT_NODE 515

// Solver key, read only: when it did, or NaN.
#define HYDROGEN_SOLVER_OVERDRAFT_TIME_S 516

// Solver key, read only: the cost of a mean day's pumping in the steps since the start, with the
// demand charge: EPANET's total cost.
#define HYDROGEN_SOLVER_ENERGY_COST_PER_DAY 517

// Kind of analysis: the greatest extra draw at each hydrant that leaves it, and every junction
// with a demand, at the least pressure.
#define HYDROGEN_FIRE_FLOW 0

// Kind of analysis: each link out of service in turn.
#define HYDROGEN_OUTAGES 1

// Analysis key: the least pressure head during a fire or an outage. Default 14.
#define HYDROGEN_ANALYSIS_MIN_PRESSURE_M 1100

// Analysis key: replaces the network's duration.
#define HYDROGEN_ANALYSIS_DURATION_S 1101

// Analysis key: the one time to study. Until it is set, every hydraulic step is.
#define HYDROGEN_ANALYSIS_TIME_S 1102

// Analysis key: 1 leaves out the junctions that are too low without any fire or outage.
#define HYDROGEN_ANALYSIS_EXCUSES_LOW_JUNCTIONS 1103

// Analysis key, read only: the number of its hydrants or links, each of which has a row.
#define HYDROGEN_ANALYSIS_ROWS 1110

// Analysis key, read only: the share of the work that is done, roughly.
#define HYDROGEN_ANALYSIS_PROGRESS 1111

// Analysis key, read only: how many junctions with a demand are too low without any fire or outage.
#define HYDROGEN_ANALYSIS_LOW_JUNCTIONS 1112

// Analysis key, read only: the first time that a demand is not met even so, or NaN.
#define HYDROGEN_ANALYSIS_UNMET_TIME_S 1113

// Analysis key, read only: as HYDROGEN_SOLVER_OVERDRAFT_TIME_S, without any fire or outage.
#define HYDROGEN_ANALYSIS_OVERDRAFT_TIME_S 1114

// Row key: the hydrant's node, or the link that is out of service.
#define HYDROGEN_ROW_ELEMENT 1120

// Row key: a HYDROGEN_RESULT_ constant.
#define HYDROGEN_ROW_RESULT 1121

// Row key: the junction that limits the fire, or has the least pressure; or HYDROGEN_NONE.
#define HYDROGEN_ROW_WORST_NODE 1122

// Row key: the time of the least flow or pressure.
#define HYDROGEN_ROW_TIME_S 1123

// Row key of a hydrant: the flow that is available.
#define HYDROGEN_ROW_AVAILABLE_M3S 1124

// Row key of a hydrant: its pressure head without the fire, or NaN.
#define HYDROGEN_ROW_STATIC_PRESSURE_M 1125

// Row key of a hydrant: its pressure head at the available flow, or NaN.
#define HYDROGEN_ROW_RESIDUAL_PRESSURE_M 1126

// Row key of an outage: the least pressure head at a junction whose demand has water, or NaN.
#define HYDROGEN_ROW_LEAST_PRESSURE_M 1127

// Row key of an outage: how many such junctions are then below the least pressure.
#define HYDROGEN_ROW_JUNCTIONS_BELOW 1128

// Row key of an outage: the greatest demand that it cuts off.
#define HYDROGEN_ROW_CUT_OFF_M3S 1129

// Row key of an outage: how many junctions have that demand.
#define HYDROGEN_ROW_JUNCTIONS_CUT_OFF 1130

// Result of a row: the flow at which a junction reaches the least pressure was found, or the outage
// was solved at every step.
#define HYDROGEN_RESULT_SOLVED 0

// Result of a row: no water can come to the hydrant.
#define HYDROGEN_RESULT_CUT_OFF 1

// Result of a row: the hydraulics did not converge at some step. Its values are those of the others.
#define HYDROGEN_RESULT_NOT_CONVERGED 2

// Result of a row: no junction reaches the least pressure at 100 m3/s.
#define HYDROGEN_RESULT_UNLIMITED 3

// Result of a row: a junction is too low without any fire, so there is no flow.
#define HYDROGEN_RESULT_ALREADY_LOW 4

// Result of a row: a valve passes less than the demand beyond it, where pressures then mean nothing.
#define HYDROGEN_RESULT_STARVED 5

// Problem key: the least pressure head at junctions without their own. Default 30.
#define HYDROGEN_PROBLEM_MIN_PRESSURE_M 600

// Problem key: the greatest pressure head at junctions without their own. Default infinite.
#define HYDROGEN_PROBLEM_MAX_PRESSURE_M 601

// Problem key: the greatest velocity in any pipe, fixed ones too. Default infinite.
#define HYDROGEN_PROBLEM_MAX_VELOCITY_MS 602

// Problem key: 1 spares junctions without demand, such as pump suctions, from the minimum.
#define HYDROGEN_PROBLEM_DEMAND_NODES_ONLY 603

// Problem key: 1 makes tanks end no lower than they began.
#define HYDROGEN_PROBLEM_TANKS_RECOVER 604

// Problem key: the least network resilience (Prasad and Park 2004), 0 to 1. NaN until set.
#define HYDROGEN_PROBLEM_MIN_RESILIENCE 605

// Problem key: how long the limits must hold. The default is the network's duration.
#define HYDROGEN_PROBLEM_DURATION_S 606

// Problem key: multiplies every demand, for growth or a peak. Default 1.
#define HYDROGEN_PROBLEM_DEMAND_FACTOR 607

// Problem key: the least diameter of the pipes that are laid. Default 0.
#define HYDROGEN_PROBLEM_MIN_DIAMETER_M 608

// Problem key: the greatest head loss in the pipes that are laid. Default infinite.
#define HYDROGEN_PROBLEM_MAX_GRADIENT_M_PER_KM 609

// Problem key: what each pipe that is laid must reach at its greatest flow. Default 0.
#define HYDROGEN_PROBLEM_MIN_VELOCITY_MS 610

// Problem key: 1 spares the pipes that stay in the ground from every greatest velocity.
#define HYDROGEN_PROBLEM_NEW_PIPES_ONLY 611

// Problem key, read only: the number of pipe types in the catalogue.
#define HYDROGEN_PROBLEM_TYPES 620

// Node key of a problem: the least pressure head at a junction. Reads as the limit in force.
#define HYDROGEN_NODE_MIN_PRESSURE_M 250

// Node key of a problem: the greatest pressure head at a junction. Reads as the limit in force.
#define HYDROGEN_NODE_MAX_PRESSURE_M 251

// Link key of a problem: HYDROGEN_SIZED, as every pipe is at first, or one of its fellows.
#define HYDROGEN_LINK_ROLE 350

// Pipe type key, read only: the inside diameter.
#define HYDROGEN_TYPE_DIAMETER_M 650

// Pipe type key, read only: the roughness, in the terms of the network's head loss formula.
#define HYDROGEN_TYPE_ROUGHNESS 651

// Pipe type key, read only: the price of a metre.
#define HYDROGEN_TYPE_COST_PER_M 652

// Pipe type key, read only: the price list that it is in, a whole number from 0.
#define HYDROGEN_TYPE_PRICE_LIST 653

// Pipe type key, read only: the greatest pressure head that it may bear, at rest or running.
#define HYDROGEN_TYPE_RATING_M 654

// Role of a link: it keeps its size and costs nothing. Pumps and valves always do.
#define HYDROGEN_FIXED 0

// Role of a link: it gets a type from the catalogue.
#define HYDROGEN_SIZED 1

// Role of a link: it gets a type, or is left unbuilt at no cost.
#define HYDROGEN_OPTIONAL 2

// The most pipe types for hydrogen_problem_init. hydrogen_problem_init_with takes more.
#define HYDROGEN_MAX_TYPES 64

// Place in a problem's capacity: the scenarios, one for each fire, outage and load case.
#define HYDROGEN_ROOM_SCENARIOS 0

// Place in a problem's capacity: the flows that they draw, in all.
#define HYDROGEN_ROOM_DRAWS 1

// Place in a problem's capacity: the links that they close, in all.
#define HYDROGEN_ROOM_CLOSURES 2

// Place in a problem's capacity: above 0 if pipes have choices. Price lists or ratings imply it.
#define HYDROGEN_ROOM_CHOICES 3

// Link key of a problem: what may be done with a pipe, as a sum of HYDROGEN_CHOICE_ constants. This
// sets its role. It and the next four need HYDROGEN_ROOM_CHOICES, and must come before groups.
#define HYDROGEN_LINK_CHOICES 351

// Link key of a problem: the price list that a pipe is bought from. The default is the lowest.
#define HYDROGEN_LINK_PRICE_LIST 352

// Link key of a problem: multiplies every price of the pipe. Default 1.
#define HYDROGEN_LINK_COST_FACTOR 353

// Link key of a problem: the least diameter that may be laid there. Default 0.
#define HYDROGEN_LINK_MIN_DIAMETER_M 354

// Link key of a problem: the greatest diameter that may be laid there. Default infinite.
#define HYDROGEN_LINK_MAX_DIAMETER_M 355

// Link key of a problem, read only: how many options it has, besides being left out.
#define HYDROGEN_LINK_OPTIONS 356

// Option key: what is done, a HYDROGEN_CHOICE_ constant.
#define HYDROGEN_OPTION_CHOICE 660

// Option key: the pipe type that is laid, or HYDROGEN_NONE.
#define HYDROGEN_OPTION_TYPE 661

// Option key: the diameter of the pipe that is laid or relined; otherwise NaN.
#define HYDROGEN_OPTION_DIAMETER_M 662

// Option key: the roughness of that pipe; otherwise NaN.
#define HYDROGEN_OPTION_ROUGHNESS 663

// Option key: the cost, for the pipe's whole length.
#define HYDROGEN_OPTION_COST 664

// Choice: a pipe is laid on a route that has none.
#define HYDROGEN_CHOICE_NEW 1

// Choice: the pipe is not built, or is abandoned, at no cost.
#define HYDROGEN_CHOICE_OMIT 2

// Choice: the pipe stays as it is, at no cost.
#define HYDROGEN_CHOICE_KEEP 4

// Choice: another pipe takes its place.
#define HYDROGEN_CHOICE_REPLACE 8

// Choice: the pipe stays, and a main is laid beside it.
#define HYDROGEN_CHOICE_PARALLEL 16

// Choice: the pipe keeps its diameter, and gets the roughness of a relining.
#define HYDROGEN_CHOICE_RELINE 32

// Node key of a problem, read only: 1 at a junction that has a demand, which is where the command
// line puts a hydrant by default.
#define HYDROGEN_NODE_HAS_DEMAND 252

// Problem key, read only: the number of scenarios, load cases included.
#define HYDROGEN_PROBLEM_SCENARIOS 621

// Time of a scenario: each hydraulic step in turn.
#define HYDROGEN_AT_EVERY_STEP -1

// Time of a scenario: the first period of greatest total demand.
#define HYDROGEN_AT_PEAK -2

// Problem key: 1, the default, keeps a search from draining tanks or choking pumps, and has the
// limits hold on the days after the duration. It reads as 0 if there is no pump or tank.
#define HYDROGEN_PROBLEM_GUARDS 612

// Problem key: a search adds the present worth of pumping for so many years to the cost. Default 0.
// It is refused while no pump has a price.
#define HYDROGEN_PROBLEM_ENERGY_YEARS 613

// Problem key: the discount rate of that worth, as a fraction a year. Default 0.05.
#define HYDROGEN_PROBLEM_DISCOUNT_RATE 614

// Problem key: replaces every pump's price of energy. Patterns of price still multiply it.
#define HYDROGEN_PROBLEM_ENERGY_PRICE_PER_KWH 615

// Margin key, by node: the pressure head above its minimum (m).
#define HYDROGEN_MARGIN_MIN_PRESSURE_M 680

// Margin key, by node: the pressure head below its maximum (m).
#define HYDROGEN_MARGIN_MAX_PRESSURE_M 681

// Margin key, by link: the velocity below its maximum (m/s).
#define HYDROGEN_MARGIN_MAX_VELOCITY_MS 682

// Margin key, by node: a tank's last level above its first (m).
#define HYDROGEN_MARGIN_TANK_LEVEL_M 683

// Margin key, by link: the head loss of a pipe that is laid, below its maximum (m/km).
#define HYDROGEN_MARGIN_MAX_GRADIENT_M_PER_KM 684

// Margin key, by link: the greatest velocity of a pipe that is laid, above its minimum (m/s).
#define HYDROGEN_MARGIN_MIN_VELOCITY_MS 685

// Margin key, by link: the diameter of a pipe that is laid, above its minimum (m).
#define HYDROGEN_MARGIN_MIN_DIAMETER_M 686

// Margin key, by link: the pressure head on a pipe that is laid, below its rating (m).
#define HYDROGEN_MARGIN_PRESSURE_RATING_M 687

// Margin key, one for the network: the resilience above its minimum.
#define HYDROGEN_MARGIN_MIN_RESILIENCE 688

// Review key: the cost of the design's pipes.
#define HYDROGEN_REVIEW_CAPITAL_COST 1000

// Review key: the present worth of its pumping; 0 without HYDROGEN_PROBLEM_ENERGY_YEARS.
#define HYDROGEN_REVIEW_ENERGY_COST 1001

// Review key: the most by which a limit is missed, as in hydrogen_evaluator_run.
#define HYDROGEN_REVIEW_VIOLATION 1002

// Review key, and table: the number of its rows. It has the tightest limit of each scenario, and of
// each kind in normal running. The least margin comes first.
#define HYDROGEN_REVIEW_LIMITS 1003

// Review key, and table: the number of its rows. It has what an engineer would object to, though
// no stated limit is broken.
#define HYDROGEN_REVIEW_CAUTIONS 1004

// Review key, and table: the number of its rows, 0 or 1. A row proves that no design at all is
// feasible. It is a limit with the best value that any design could give, or HYDROGEN_UNSOLVED with
// a junction that no source can reach.
#define HYDROGEN_REVIEW_PROOFS 1005

// Finding key: of a limit, its HYDROGEN_MARGIN_ key, or HYDROGEN_UNSOLVED for a period that has no
// solution. Of a caution, a HYDROGEN_CAUTION_ constant. Later releases may add kinds.
#define HYDROGEN_FINDING_KIND 1020

// Finding key: its node, or HYDROGEN_NONE.
#define HYDROGEN_FINDING_NODE 1021

// Finding key: its link, or HYDROGEN_NONE.
#define HYDROGEN_FINDING_LINK 1022

// Finding key: its scenario, or HYDROGEN_NONE.
#define HYDROGEN_FINDING_SCENARIO 1023

// Finding key: its time; NaN if it is about the whole run, or about the network at rest.
#define HYDROGEN_FINDING_TIME_S 1024

// Finding key: what the design gives, in the unit of its kind.
#define HYDROGEN_FINDING_VALUE 1025

// Finding key: what is asked for.
#define HYDROGEN_FINDING_BOUND 1026

// Finding key: how far the value is on the right side of the bound; negative if it is missed.
#define HYDROGEN_FINDING_MARGIN 1027

// Finding key: the small pipe of HYDROGEN_CAUTION_BOTTLENECK, the pipe that loses most on the way to
// the junction of a proof, or HYDROGEN_NONE.
#define HYDROGEN_FINDING_FEED_LINK 1028

// Caution: the hydraulics have no solution at some time of the guards' run.
#define HYDROGEN_CAUTION_NO_SOLUTION 1

// Caution: a consumer is cut off from every source that has water.
#define HYDROGEN_CAUTION_CUT_OFF 2

// Caution: a tank runs dry, or keeps less than half the reserve that it has in the network (m).
#define HYDROGEN_CAUTION_TANK_DRY 3

// Caution: a junction falls below atmospheric pressure (m).
#define HYDROGEN_CAUTION_NEGATIVE_PRESSURE 4

// Caution: a junction misses its minimum pressure after the duration, or between its steps (m).
#define HYDROGEN_CAUTION_LATER_LOW_PRESSURE 5

// Caution: likewise its maximum (m).
#define HYDROGEN_CAUTION_LATER_HIGH_PRESSURE 6

// Caution: likewise a pipe, for the greatest velocity (m/s).
#define HYDROGEN_CAUTION_LATER_VELOCITY 7

// Caution: a running pump gives far less than its flow (m3/s).
#define HYDROGEN_CAUTION_PUMP_LOW_FLOW 8

// Caution: a running pump gives far more than its flow (m3/s).
#define HYDROGEN_CAUTION_PUMP_HIGH_FLOW 9

// Caution: a velocity is above what any code allows, and the problem states no limit (m/s).
#define HYDROGEN_CAUTION_HIGH_VELOCITY 10

// Caution: a main is fed only through a much smaller pipe. The value is that pipe's diameter, and
// the bound the main's (m).
#define HYDROGEN_CAUTION_BOTTLENECK 11

// Setting key: HYDROGEN_METHOD_ANNEAL or one of its fellows. Settings are set on a problem, for
// the searches that are made from it afterwards; searches that exist already are not affected.
#define HYDROGEN_SETTING_METHOD 700

// Setting key: the seed, any 64 bits. Default 1.
#define HYDROGEN_SETTING_SEED 701

// Setting key: multiplies a work budget that grows with the network. Default 1. Infinity goes on
// until the caller stops.
#define HYDROGEN_SETTING_EFFORT 702

// Setting key: the memory granted to the buffers of the search and one worker together. With less,
// the search keeps smaller models; it takes more only if the smallest need it. Default 128 MiB.
#define HYDROGEN_SETTING_MEMORY_BYTES 703

// Setting key: the perturbations of HYDROGEN_METHOD_ILS. Default 100.
#define HYDROGEN_SETTING_ILS_ITERATIONS 704

// Setting key: the share of the pipes that each of them enlarges. Default 0.6.
#define HYDROGEN_SETTING_ILS_PERTURBATION 705

// Setting key: the most designs that HYDROGEN_METHOD_FRONT keeps. Default 2000.
#define HYDROGEN_SETTING_FRONT_POINTS 706

// Search key: the cost of the best design, with any energy. It and the next are out of order until
// there is one.
#define HYDROGEN_SEARCH_COST 750

// Search key: the most by which the best design misses a limit; 0 if it is feasible.
#define HYDROGEN_SEARCH_VIOLATION 751

// Search key: 1 if the best design is proven to be the cheapest.
#define HYDROGEN_SEARCH_IS_OPTIMAL 752

// Search key: the hydraulic solves made so far.
#define HYDROGEN_SEARCH_SOLVES 753

// Search key: the share of the budget that is spent; 0 if the effort is infinite.
#define HYDROGEN_SEARCH_PROGRESS 754

// Search key: the designs on the front so far.
#define HYDROGEN_SEARCH_FRONT_POINTS 755

// Search key: 1 if the best design keeps the guards, or there are none. One that does beats a
// cheaper one that does not, so the cost may rise once.
#define HYDROGEN_SEARCH_KEEPS_GUARDS 756

// Search key: 0 while the best design is only the start: the caller's, or the same size everywhere.
// It and the next need the `scenarios` feature.
#define HYDROGEN_SEARCH_IS_IMPROVED 757

// Search key: 1 if the search has proven that no design is feasible.
#define HYDROGEN_SEARCH_IS_IMPOSSIBLE 758

// Method: the cheapest design, by annealing and dynamic programming. The default.
#define HYDROGEN_METHOD_ANNEAL 0

// Method: the cheapest design, by the iterated local search of De Corte and Sorensen (2014).
#define HYDROGEN_METHOD_ILS 1

// Method: the front of cost against network resilience.
#define HYDROGEN_METHOD_FRONT 2

// A resumable study of fire flows or outages. For threads, give each an analysis with a part of
// the list. Results depend neither on that nor on the slices.
typedef struct hydrogen_analysis hydrogen_analysis;

// Solves designs in every period and scenario, and checks them against a problem's limits.
typedef struct hydrogen_evaluator hydrogen_evaluator;

// The parameters of an artificial network. Their ranges depend on each other, so they are checked
// by hydrogen_generator_plan and hydrogen_generator_run, and not as they are set.
typedef struct hydrogen_generator hydrogen_generator;

// The size and shape of a network, as it was when they were measured.
typedef struct hydrogen_metrics hydrogen_metrics;

// A water distribution network: what an EPANET file says about hydraulics, in SI units.
typedef struct hydrogen_network hydrogen_network;

// A copy of the .inp file that a network was read from.
typedef struct hydrogen_original hydrogen_original;

// A network to be sized. A design for it is an array with one value for each link: the index of a
// pipe type, or HYDROGEN_NONE for a fixed link or an optional pipe that is not built. If pipes have
// choices, the index is that of one of the link's own options: see hydrogen_problem_get_options.
typedef struct hydrogen_problem hydrogen_problem;

// A check of one design in every period and scenario, in slices. It finds the tightest limits, each
// with its scenario and time, the cautions, and the cost of energy.
typedef struct hydrogen_review hydrogen_review;

// A resumable search, which always has its best design at hand. Workers do its work. With a finite
// effort, the problem and the settings decide the result, however it is sliced or shared out.
typedef struct hydrogen_search hydrogen_search;

// The analysis of a finished network's topology. The memory that solving takes depends on it. It
// never changes, so any number of solvers and problems, on any threads, can share one.
typedef struct hydrogen_skeleton hydrogen_skeleton;

// Solves a network's hydraulics, and solves them again quickly after a change. Changes are the
// solver's own: the network stays as it was.
typedef struct hydrogen_solver hydrogen_solver;

// The hydraulics and models that one thread of a search works with.
typedef struct hydrogen_worker hydrogen_worker;

#ifdef __cplusplus
extern "C" {
#endif // __cplusplus

// The release of the library that is linked, in the form of HYDROGEN_VERSION_NUMBER.
int32_t hydrogen_version(void);

// Copies the text for `status`. If the last call that could change `handle` failed with that
// status, the text gives its cause. `handle` is of any kind, or null, or the block of an _init that
// has just failed. 256 bytes always suffice.
int32_t hydrogen_message(const void *handle, int32_t status, char *text, size_t size);

// Where the last call that could change `handle` failed: the index of a cluster, or of a design in
// a batch. Otherwise HYDROGEN_NONE.
int32_t hydrogen_error_location(const void *handle, int32_t *location);

// The block that a network needs. `capacity[HYDROGEN_ITEM_NODE]` is the most nodes that it can
// hold, and so on; places beyond `length` are 0.
int32_t hydrogen_network_size(const int32_t *capacity, int32_t length, size_t *bytes);

// Makes an empty network. `index_base` is 0 or 1, for it and all that is made from it.
int32_t hydrogen_network_init(void *memory,
                              size_t bytes,
                              const int32_t *capacity,
                              int32_t length,
                              int32_t index_base,
                              struct hydrogen_network **network);

// How many nodes, links, tanks, demands, patterns, curves, controls, rules or vertices there are.
int32_t hydrogen_network_count(const struct hydrogen_network *network,
                               int32_t item,
                               int32_t *count);

// The index of the node, link, pattern or curve with an ID.
int32_t hydrogen_network_find(const struct hydrogen_network *network,
                              int32_t item,
                              const char *id,
                              int32_t *index);

// Copies the ID of a node, link, pattern, curve or rule, as the bytes that it was given.
int32_t hydrogen_network_get_id(const struct hydrogen_network *network,
                                int32_t item,
                                int32_t index,
                                char *text,
                                size_t size);

// Copies the title. `size` and `length` are as in hydrogen_network_write_inp.
int32_t hydrogen_network_get_title(const struct hydrogen_network *network,
                                   char *text,
                                   size_t size,
                                   size_t *length);

// Copies a pattern's factors, or a curve's points as x, y, x, y, and says in `count` how many
// values that is. A `length` of 0 only asks for the count. With HYDROGEN_ITEM_PREMISE or
// HYDROGEN_ITEM_ACTION it copies those of the rule at `index`, as hydrogen_network_add_rule takes them.
int32_t hydrogen_network_get_series(const struct hydrogen_network *network,
                                    int32_t item,
                                    int32_t index,
                                    double *values,
                                    int32_t length,
                                    int32_t *count);

// Sets the title. Each call uses up text capacity.
int32_t hydrogen_network_set_title(struct hydrogen_network *network, const char *title);

// Adds a junction, without demand, as the next node. In every _add call, a null `id` makes the
// index the ID.
int32_t hydrogen_network_add_junction(struct hydrogen_network *network,
                                      const char *id,
                                      double elevation_m);

// Adds a reservoir as the next node.
int32_t hydrogen_network_add_reservoir(struct hydrogen_network *network,
                                       const char *id,
                                       double head_m);

// Adds a cylindrical tank as the next node. Levels are measured from its floor, at `elevation_m`.
int32_t hydrogen_network_add_tank(struct hydrogen_network *network,
                                  const char *id,
                                  double elevation_m,
                                  double initial_level_m,
                                  double min_level_m,
                                  double max_level_m,
                                  double diameter_m);

// Adds a demand category to a junction; negative for an inflow. It is constant if `pattern` is
// HYDROGEN_NONE.
int32_t hydrogen_network_add_demand(struct hydrogen_network *network,
                                    int32_t node,
                                    double base_m3s,
                                    int32_t pattern);

// Adds an open pipe as the next link. `roughness` is the Hazen-Williams C, the Darcy-Weisbach
// height in mm or Manning's n, as HYDROGEN_NETWORK_HEAD_LOSS says. For a check valve, then set
// HYDROGEN_LINK_KIND.
int32_t hydrogen_network_add_pipe(struct hydrogen_network *network,
                                  const char *id,
                                  int32_t from_node,
                                  int32_t to_node,
                                  double length_m,
                                  double diameter_m,
                                  double roughness);

// Adds a pump at full speed as the next link. It follows a `curve` of head (m) against flow (m3/s),
// or if that is HYDROGEN_NONE gives the water `power_w`.
int32_t hydrogen_network_add_pump(struct hydrogen_network *network,
                                  const char *id,
                                  int32_t from_node,
                                  int32_t to_node,
                                  int32_t curve,
                                  double power_w);

// Adds an active valve as the next link. `kind` is HYDROGEN_PRV or one of its fellows, whose
// comments say what `setting` and `curve` are. `curve` may be HYDROGEN_NONE.
int32_t hydrogen_network_add_valve(struct hydrogen_network *network,
                                   const char *id,
                                   int32_t from_node,
                                   int32_t to_node,
                                   int32_t kind,
                                   double diameter_m,
                                   double setting,
                                   int32_t curve);

// Adds a bend, in map coordinates, to the drawing of a link.
int32_t hydrogen_network_add_vertex(struct hydrogen_network *network,
                                    int32_t link,
                                    double x,
                                    double y);

// Adds a time pattern of `length` factors, one for each pattern step. It repeats.
int32_t hydrogen_network_add_pattern(struct hydrogen_network *network,
                                     const char *id,
                                     const double *factors,
                                     int32_t length);

// Adds a curve of `points` points. `values` holds x, y, x, y with x rising, in the SI units of the
// curve's use.
int32_t hydrogen_network_add_curve(struct hydrogen_network *network,
                                   const char *id,
                                   const double *values,
                                   int32_t points);

// Adds a simple control. `status` HYDROGEN_OPEN or HYDROGEN_CLOSED forces that state on the link,
// and HYDROGEN_ACTIVE gives a pump or valve `setting`. `trigger` is a HYDROGEN_WHEN_ constant;
// those on time take HYDROGEN_NONE for `node`.
int32_t hydrogen_network_add_control(struct hydrogen_network *network,
                                     int32_t link,
                                     int32_t status,
                                     double setting,
                                     int32_t trigger,
                                     int32_t node,
                                     double threshold);

// Adds a rule. `premises` holds five values for each premise in turn: the connective, a
// HYDROGEN_IF_ variable, its node or link (or HYDROGEN_NONE), the relation, and the value.
// `actions` holds three for each THEN action and then each ELSE action: link, status and setting,
// as in a simple control. Of two rules that act on one link, the higher priority wins.
int32_t hydrogen_network_add_rule(struct hydrogen_network *network,
                                  const char *id,
                                  double priority,
                                  const double *premises,
                                  int32_t premise_count,
                                  const double *actions,
                                  int32_t then_count,
                                  int32_t else_count);

// Sets a HYDROGEN_NETWORK_ key to a whole number.
int32_t hydrogen_network_set_int(struct hydrogen_network *network, int32_t key, int64_t value);

// Sets a HYDROGEN_NETWORK_ key to a real number.
int32_t hydrogen_network_set_real(struct hydrogen_network *network, int32_t key, double value);

// Reads a HYDROGEN_NETWORK_ key as a whole number.
int32_t hydrogen_network_get_int(const struct hydrogen_network *network,
                                 int32_t key,
                                 int64_t *value);

// Reads a HYDROGEN_NETWORK_ key as a real number.
int32_t hydrogen_network_get_real(const struct hydrogen_network *network,
                                  int32_t key,
                                  double *value);

// The block that hydrogen_network_read needs for the same `text`, with the same use of `log`.
int32_t hydrogen_network_read_size(const char *text,
                                   size_t length,
                                   char *log,
                                   size_t log_size,
                                   size_t *bytes);

// Makes a network from the `length` bytes of an .inp or GraphML file, in any encoding. Its values
// can be changed, but it has no room for more items. `log` gets up to 20 errors, which name their
// lines, or else the warnings, one a line, as far as they fit; `log_size` may be 0.
int32_t hydrogen_network_read(void *memory,
                              size_t bytes,
                              const char *text,
                              size_t length,
                              int32_t index_base,
                              char *log,
                              size_t log_size,
                              struct hydrogen_network **network);

// Writes a network as an .inp file in its own units, with every digit. In all _write calls,
// `length` gets the bytes of the whole text, and a `size` of 0 only asks for that. The buffer needs
// one byte more, for a NUL.
int32_t hydrogen_network_write_inp(const struct hydrogen_network *network,
                                   char *text,
                                   size_t size,
                                   size_t *length);

// Writes a network as GraphML, in UTF-8.
int32_t hydrogen_network_write_graphml(const struct hydrogen_network *network,
                                       char *text,
                                       size_t size,
                                       size_t *length);

// Reads a node, link, demand, control, rule or vertex key for `count` items, starting at index
// `first`.
int32_t hydrogen_network_get_values(const struct hydrogen_network *network,
                                    int32_t key,
                                    int32_t first,
                                    int32_t count,
                                    double *values);

// Sets a node or link key of one item. Like any change to a network, this makes its skeletons
// stale: to solve again quickly, change the solver instead.
int32_t hydrogen_network_set_value(struct hydrogen_network *network,
                                   int32_t key,
                                   int32_t index,
                                   double value);

// The block that a generator with room for `clusters` clusters needs.
int32_t hydrogen_generator_size(int32_t clusters, size_t *bytes);

// Makes a generator with default parameters and no cluster. `index_base` is 0 or 1.
int32_t hydrogen_generator_init(void *memory,
                                size_t bytes,
                                int32_t clusters,
                                int32_t index_base,
                                struct hydrogen_generator **generator);

// Adds a settlement of `nodes` junctions. `kind` is HYDROGEN_RURAL or one of its fellows.
int32_t hydrogen_generator_add_cluster(struct hydrogen_generator *generator,
                                       int32_t kind,
                                       int32_t nodes);

// Sets a HYDROGEN_CLUSTER_ key of the cluster at `index`, or a HYDROGEN_USERS_ key of the category
// that `index` names: HYDROGEN_RESIDENTIAL or one of its fellows, whatever the index base.
int32_t hydrogen_generator_set_value(struct hydrogen_generator *generator,
                                     int32_t key,
                                     int32_t index,
                                     double value);

// Sets a category's factor on its base load in each hour from midnight. `length` is 24.
int32_t hydrogen_generator_set_pattern(struct hydrogen_generator *generator,
                                       int32_t category,
                                       const double *factors,
                                       int32_t length);

// Replaces all parameters with those of a network of the library, and copies its name, such as
// "150-3-2". The library is our regeneration of Table 1 of De Corte and Sorensen (2014), not the
// authors' files. 16 bytes hold any name.
int32_t hydrogen_generator_load_instance(struct hydrogen_generator *generator,
                                         int32_t index,
                                         char *name,
                                         size_t size);

// Checks the parameters; the message names one that is at fault. Gives the capacity that the
// network needs, HYDROGEN_CAPACITY_LENGTH values, and the scratch block that the run needs.
int32_t hydrogen_generator_plan(struct hydrogen_generator *generator,
                                int32_t *capacity,
                                int32_t length,
                                size_t *scratch_bytes);

// Fills an empty network. The scratch block is free again when the call returns.
int32_t hydrogen_generator_run(struct hydrogen_generator *generator,
                               struct hydrogen_network *network,
                               void *scratch,
                               size_t scratch_bytes);

// Sets a HYDROGEN_GENERATOR_ key to a whole number.
int32_t hydrogen_generator_set_int(struct hydrogen_generator *generator,
                                   int32_t key,
                                   int64_t value);

// Sets a HYDROGEN_GENERATOR_ key to a real number.
int32_t hydrogen_generator_set_real(struct hydrogen_generator *generator,
                                    int32_t key,
                                    double value);

// Reads a HYDROGEN_GENERATOR_ key as a whole number.
int32_t hydrogen_generator_get_int(const struct hydrogen_generator *generator,
                                   int32_t key,
                                   int64_t *value);

// Reads a HYDROGEN_GENERATOR_ key as a real number.
int32_t hydrogen_generator_get_real(const struct hydrogen_generator *generator,
                                    int32_t key,
                                    double *value);

// The scratch block that hydrogen_generator_set_like needs for a network.
int32_t hydrogen_generator_like_size(const struct hydrogen_network *network, size_t *scratch_bytes);

// Has the generator make a look-alike of a network, of `nodes` nodes, or with 0 of as many as it
// has. Only summary figures are kept. The generator must have no clusters, and its reservoirs, tanks
// and pumps must stay unset. The scratch block is free again when the call returns.
int32_t hydrogen_generator_set_like(struct hydrogen_generator *generator,
                                    const struct hydrogen_network *network,
                                    int32_t nodes,
                                    void *scratch,
                                    size_t scratch_bytes);

// The block that measuring `network` needs.
int32_t hydrogen_metrics_size(const struct hydrogen_network *network, size_t *bytes);

// Measures `network`. The result does not depend on the network afterwards.
int32_t hydrogen_metrics_init(void *memory,
                              size_t bytes,
                              const struct hydrogen_network *network,
                              struct hydrogen_metrics **metrics);

// Reads a HYDROGEN_METRIC_ key as a whole number.
int32_t hydrogen_metrics_get_int(const struct hydrogen_metrics *metrics,
                                 int32_t key,
                                 int64_t *value);

// Reads a HYDROGEN_METRIC_ key as a real number.
int32_t hydrogen_metrics_get_real(const struct hydrogen_metrics *metrics,
                                  int32_t key,
                                  double *value);

// The block that a skeleton of `network` needs.
int32_t hydrogen_skeleton_size(const struct hydrogen_network *network, size_t *bytes);

// Analyses `network`.
int32_t hydrogen_skeleton_init(void *memory,
                               size_t bytes,
                               const struct hydrogen_network *network,
                               struct hydrogen_skeleton **skeleton);

// Optional, where memory is short: `bytes` gets the length at the start of the skeleton's block
// that is still in use, about half of it. The rest is yours again. The block must not move.
int32_t hydrogen_skeleton_trim(struct hydrogen_skeleton *skeleton, size_t *bytes);

// The block that a solver needs.
int32_t hydrogen_solver_size(const struct hydrogen_skeleton *skeleton, size_t *bytes);

// Makes a solver with the network's own pipes, and its loads at time zero.
int32_t hydrogen_solver_init(void *memory,
                             size_t bytes,
                             const struct hydrogen_skeleton *skeleton,
                             struct hydrogen_solver **solver);

// Gives a pipe another diameter and roughness.
int32_t hydrogen_solver_set_pipe(struct hydrogen_solver *solver,
                                 int32_t link,
                                 double diameter_m,
                                 double roughness);

// Sets HYDROGEN_LINK_STATUS or HYDROGEN_LINK_SETTING; or, until the next step or restart, a
// junction's whole HYDROGEN_NODE_DEMAND_M3S or a source's HYDROGEN_NODE_HEAD_M.
int32_t hydrogen_solver_set_value(struct hydrogen_solver *solver,
                                  int32_t key,
                                  int32_t index,
                                  double value);

// Solves the present time, starting from the last solution. `outcome` gets HYDROGEN_SOLVED,
// HYDROGEN_CUT_OFF or HYDROGEN_UNSOLVED.
int32_t hydrogen_solver_solve(struct hydrogen_solver *solver, int32_t *outcome);

// Solves the next time of the extended period; the first is time zero. `outcome` is as for a solve,
// and HYDROGEN_FINISHED after the last time or after HYDROGEN_UNSOLVED.
int32_t hydrogen_solver_step(struct hydrogen_solver *solver, int32_t *outcome);

// Goes back to time zero. The sizes, statuses and settings that the solver was given stay.
int32_t hydrogen_solver_restart(struct hydrogen_solver *solver);

// Reads a solver's node or link key, HYDROGEN_LINK_STATUS or HYDROGEN_LINK_SETTING for `count`
// items, starting at index `first`. It is out of order until a solve has followed the last change.
int32_t hydrogen_solver_get_values(const struct hydrogen_solver *solver,
                                   int32_t key,
                                   int32_t first,
                                   int32_t count,
                                   double *values);

// After a solve, gives a link that is so nearly closed, beside the pipes behind it, that EPANET may
// stop with its error 110; or HYDROGEN_NONE.
int32_t hydrogen_solver_find_ill_conditioned(struct hydrogen_solver *solver, int32_t *index);

// Sets a HYDROGEN_SOLVER_ key to a whole number.
int32_t hydrogen_solver_set_int(struct hydrogen_solver *solver, int32_t key, int64_t value);

// Sets a HYDROGEN_SOLVER_ key to a real number.
int32_t hydrogen_solver_set_real(struct hydrogen_solver *solver, int32_t key, double value);

// Reads a HYDROGEN_SOLVER_ key as a whole number.
int32_t hydrogen_solver_get_int(const struct hydrogen_solver *solver, int32_t key, int64_t *value);

// Reads a HYDROGEN_SOLVER_ key as a real number.
int32_t hydrogen_solver_get_real(const struct hydrogen_solver *solver, int32_t key, double *value);

// The block that an analysis needs, with the `kind` and `count` of hydrogen_analysis_init.
int32_t hydrogen_analysis_size(const struct hydrogen_skeleton *skeleton,
                               int32_t kind,
                               int32_t count,
                               size_t *bytes);

// Makes an analysis of HYDROGEN_FIRE_FLOW at `count` junctions, or of HYDROGEN_OUTAGES of `count`
// links. With a count of 0 it takes every junction that has a demand, or every pipe.
int32_t hydrogen_analysis_init(void *memory,
                               size_t bytes,
                               const struct hydrogen_skeleton *skeleton,
                               int32_t kind,
                               const int32_t *elements,
                               int32_t count,
                               struct hydrogen_analysis **analysis);

// Sets a HYDROGEN_ANALYSIS_ key. This must come before any work.
int32_t hydrogen_analysis_set_real(struct hydrogen_analysis *analysis, int32_t key, double value);

// Reads a HYDROGEN_ANALYSIS_ key.
int32_t hydrogen_analysis_get_real(const struct hydrogen_analysis *analysis,
                                   int32_t key,
                                   double *value);

// Solves about `max_solves` more fires or outages. `outcome` gets HYDROGEN_RUNNING,
// HYDROGEN_FINISHED, or HYDROGEN_UNSOLVED if the network has no solution without them.
int32_t hydrogen_analysis_run(struct hydrogen_analysis *analysis,
                              int32_t max_solves,
                              int32_t *outcome);

// Reads a HYDROGEN_ROW_ key for `count` rows, starting at index `first`. Rows are in the order of
// the list. It is out of order until the analysis has finished.
int32_t hydrogen_analysis_get_values(const struct hydrogen_analysis *analysis,
                                     int32_t key,
                                     int32_t first,
                                     int32_t count,
                                     double *values);

// The block that a problem needs, with the `types` and `extra_flows` of hydrogen_problem_init.
int32_t hydrogen_problem_size(const struct hydrogen_skeleton *skeleton,
                              int32_t types,
                              int32_t extra_flows,
                              size_t *bytes);

// Makes the problem of sizing every pipe for 30 m. The three arrays list `types` pipe types in any
// order; 0 types takes the built-in catalogue, whose prices are illustrative. `extra_flows` is the
// room for load cases, in flows over all of them.
int32_t hydrogen_problem_init(void *memory,
                              size_t bytes,
                              const struct hydrogen_skeleton *skeleton,
                              const double *diameters_m,
                              const double *roughnesses,
                              const double *costs_per_m,
                              int32_t types,
                              int32_t extra_flows,
                              struct hydrogen_problem **problem);

// Sets a problem's node or link key for one item.
int32_t hydrogen_problem_set_value(struct hydrogen_problem *problem,
                                   int32_t key,
                                   int32_t index,
                                   double value);

// Reads a problem's node, link or pipe type key for `count` items, starting at index `first`.
int32_t hydrogen_problem_get_values(const struct hydrogen_problem *problem,
                                    int32_t key,
                                    int32_t first,
                                    int32_t count,
                                    double *values);

// Makes two pipes, and all that are grouped with either, share one type. Set their roles first.
int32_t hydrogen_problem_group(struct hydrogen_problem *problem,
                               int32_t first_link,
                               int32_t second_link);

// Adds a load case, such as a fire, that draws `count` flows at junctions on top of the period of
// greatest demand. Its one limit is `min_pressure_m`, there and wherever else a minimum holds.
int32_t hydrogen_problem_add_load_case(struct hydrogen_problem *problem,
                                       double min_pressure_m,
                                       const int32_t *nodes,
                                       const double *flows_m3s,
                                       int32_t count);

// Gives the design that the network itself has. A pipe that can be neither kept nor bought gets the
// next larger type and a group its largest; `changed` counts the pipes that this altered.
int32_t hydrogen_problem_get_network_design(struct hydrogen_problem *problem,
                                            int32_t *design,
                                            int32_t links,
                                            int32_t *changed);

// Reads a link key of the network, such as HYDROGEN_LINK_DIAMETER_M, for every link as `design`
// would build it. A pipe that is not built is HYDROGEN_CLOSED, and keeps its diameter. Or reads
// a HYDROGEN_OPTION_ key, which says what is done with each link and what is laid beside it.
int32_t hydrogen_problem_get_sized_values(const struct hydrogen_problem *problem,
                                          int32_t key,
                                          const int32_t *design,
                                          int32_t links,
                                          double *values);

// Sets a HYDROGEN_PROBLEM_ or HYDROGEN_SETTING_ key to a whole number.
int32_t hydrogen_problem_set_int(struct hydrogen_problem *problem, int32_t key, int64_t value);

// Sets a HYDROGEN_PROBLEM_ or HYDROGEN_SETTING_ key to a real number.
int32_t hydrogen_problem_set_real(struct hydrogen_problem *problem, int32_t key, double value);

// Reads a HYDROGEN_PROBLEM_ or HYDROGEN_SETTING_ key as a whole number.
int32_t hydrogen_problem_get_int(const struct hydrogen_problem *problem,
                                 int32_t key,
                                 int64_t *value);

// Reads a HYDROGEN_PROBLEM_ or HYDROGEN_SETTING_ key as a real number.
int32_t hydrogen_problem_get_real(const struct hydrogen_problem *problem,
                                  int32_t key,
                                  double *value);

// The block that hydrogen_problem_init_with needs for the same tables and capacity.
int32_t hydrogen_problem_size_with(const struct hydrogen_skeleton *skeleton,
                                   const double *types,
                                   int32_t columns,
                                   int32_t type_count,
                                   const double *relinings,
                                   int32_t relining_count,
                                   const int32_t *capacity,
                                   int32_t length,
                                   size_t *bytes);

// Like hydrogen_problem_init, for any problem. `types` has a row of `columns` values for each of up
// to 254 pipe types, one row after another: diameter, roughness, cost of a metre and, if there are
// 4 or 5 columns, price list and pressure rating. Each row of `relinings`, up to 64, has 3 values:
// a diameter, the roughness that a pipe of it gets, and the cost of a metre.
// `capacity[HYDROGEN_ROOM_SCENARIOS]` is the most scenarios, and so on; places beyond `length`
// are 0.
int32_t hydrogen_problem_init_with(void *memory,
                                   size_t bytes,
                                   const struct hydrogen_skeleton *skeleton,
                                   const double *types,
                                   int32_t columns,
                                   int32_t type_count,
                                   const double *relinings,
                                   int32_t relining_count,
                                   const int32_t *capacity,
                                   int32_t length,
                                   struct hydrogen_problem **problem);

// Reads a HYDROGEN_OPTION_ key for `count` of a link's options, starting at index `first`. That
// index is what a design holds. Options are renumbered by a change to the link's choices, terms or
// group, or to HYDROGEN_PROBLEM_MIN_DIAMETER_M. Without choices, they are the pipe types.
int32_t hydrogen_problem_get_options(const struct hydrogen_problem *problem,
                                     int32_t key,
                                     int32_t link,
                                     int32_t first,
                                     int32_t count,
                                     double *values);

// The block that hydrogen_problem_apply needs for the same design.
int32_t hydrogen_problem_apply_size(const struct hydrogen_problem *problem,
                                    const int32_t *design,
                                    int32_t links,
                                    size_t *bytes);

// Makes a copy of the problem's network as `design` would build it, to solve, study or write.
// Every item keeps its index, and the parallel mains follow in the order of their pipes. The copy
// depends on nothing, and has no room for more items.
int32_t hydrogen_problem_apply(void *memory,
                               size_t bytes,
                               const struct hydrogen_problem *problem,
                               const int32_t *design,
                               int32_t links,
                               struct hydrogen_network **network);

// Adds a scenario: a fire is one draw, and an outage one closure. At `time_s`, which may be a
// HYDROGEN_AT_ constant, demands are multiplied by `demand_factor`, the `draws` flows are taken at
// `nodes` whatever the pressure, and the `closures` links are out of service. `min_pressure_m`
// must then hold at those nodes, `other_pressure_m` wherever else a minimum does, and
// `max_velocity_ms`, which may be infinite, in the pipes. Junctions that no design could then
// reach are excused. Of a pipe and its parallel main, the larger is closed.
int32_t hydrogen_problem_add_scenario(struct hydrogen_problem *problem,
                                      int32_t time_s,
                                      double demand_factor,
                                      double min_pressure_m,
                                      double other_pressure_m,
                                      double max_velocity_ms,
                                      const int32_t *nodes,
                                      const double *flows_m3s,
                                      int32_t draws,
                                      const int32_t *links,
                                      int32_t closures);

// The block that an evaluator needs.
int32_t hydrogen_evaluator_size(const struct hydrogen_problem *problem, size_t *bytes);

// Makes an evaluator. Each thread needs its own.
int32_t hydrogen_evaluator_init(void *memory,
                                size_t bytes,
                                const struct hydrogen_problem *problem,
                                struct hydrogen_evaluator **evaluator);

// Judges `count` designs, which follow each other in `designs` with `links` values each. For each
// it gives the cost and the violation: the most by which any limit is missed, in that limit's unit;
// 0 if feasible, infinite if the hydraulics have no solution. `resiliences` may be null; otherwise
// it gets the least network resilience over time, or NaN without a solution. A design that is not
// allowed ends the call, with those before it judged; hydrogen_error_location gives its index.
int32_t hydrogen_evaluator_run(struct hydrogen_evaluator *evaluator,
                               const int32_t *designs,
                               int32_t links,
                               int32_t count,
                               double *costs,
                               double *violations,
                               double *resiliences);

// Gives, for every node or link, a design's least margin to one kind of limit over all periods and
// scenarios. It is negative where the limit is missed, infinite where there is none, and minus
// infinity everywhere if the hydraulics have no solution.
int32_t hydrogen_evaluator_get_margins(struct hydrogen_evaluator *evaluator,
                                       int32_t key,
                                       const int32_t *design,
                                       int32_t links,
                                       double *margins,
                                       int32_t length);

// The block that a review needs.
int32_t hydrogen_review_size(const struct hydrogen_problem *problem, size_t *bytes);

// Makes a review of `design`, which has yet to be run.
int32_t hydrogen_review_init(void *memory,
                             size_t bytes,
                             const struct hydrogen_problem *problem,
                             const int32_t *design,
                             int32_t links,
                             struct hydrogen_review **review);

// Makes at most `max_solves` more solves. `outcome` gets HYDROGEN_RUNNING or HYDROGEN_FINISHED.
int32_t hydrogen_review_run(struct hydrogen_review *review, int32_t max_solves, int32_t *outcome);

// Reads a HYDROGEN_REVIEW_ key. It and the next call are out of order until the review has finished.
int32_t hydrogen_review_get_real(const struct hydrogen_review *review,
                                 int32_t key,
                                 double *value);

// Reads a HYDROGEN_FINDING_ key for `count` rows of `table`, starting at index `first`. The table
// is HYDROGEN_REVIEW_LIMITS, HYDROGEN_REVIEW_CAUTIONS or HYDROGEN_REVIEW_PROOFS.
int32_t hydrogen_review_get_values(const struct hydrogen_review *review,
                                   int32_t table,
                                   int32_t key,
                                   int32_t first,
                                   int32_t count,
                                   double *values);

// The block that a search with the problem's present settings needs.
int32_t hydrogen_search_size(const struct hydrogen_problem *problem, size_t *bytes);

// Makes a search with the problem's present settings.
int32_t hydrogen_search_init(void *memory,
                             size_t bytes,
                             const struct hydrogen_problem *problem,
                             struct hydrogen_search **search);

// Starts from `design`; the result is then no worse than it. This must come before any work.
int32_t hydrogen_search_start_from(struct hydrogen_search *search,
                                   const int32_t *design,
                                   int32_t links);

// Copies the cheapest feasible design so far, or failing that the one that misses its limits least.
int32_t hydrogen_search_get_design(const struct hydrogen_search *search,
                                   int32_t *design,
                                   int32_t links);

// Copies a design of the front, with its cost and network resilience. Both rise with `index`.
int32_t hydrogen_search_get_front_point(const struct hydrogen_search *search,
                                        int32_t index,
                                        int32_t *design,
                                        int32_t links,
                                        double *cost,
                                        double *resilience);

// Reads a HYDROGEN_SEARCH_ key as a whole number.
int32_t hydrogen_search_get_int(const struct hydrogen_search *search, int32_t key, int64_t *value);

// Reads a HYDROGEN_SEARCH_ key as a real number.
int32_t hydrogen_search_get_real(const struct hydrogen_search *search, int32_t key, double *value);

// The block that a worker of `search` needs.
int32_t hydrogen_worker_size(const struct hydrogen_search *search, size_t *bytes);

// Makes a worker for `search`, and no other.
int32_t hydrogen_worker_init(void *memory,
                             size_t bytes,
                             const struct hydrogen_search *search,
                             struct hydrogen_worker **worker);

// Searches with a worker for about `max_steps`, each about as long as a hydraulic solve. `outcome`
// gets HYDROGEN_RUNNING or HYDROGEN_FINISHED, or with several workers HYDROGEN_WAITING.
//
// With 0 steps it only takes what the worker has found and gives it a task. Threads share a search
// by making that call under a lock, and hydrogen_worker_run outside it. The search is over when
// every worker has been told HYDROGEN_FINISHED.
int32_t hydrogen_search_run(struct hydrogen_search *search,
                            struct hydrogen_worker *worker,
                            int64_t max_steps,
                            int32_t *outcome);

// Works on the task that hydrogen_search_run gave the worker, for about `max_steps` or until it is
// done. It does not touch the search, so it needs no lock.
int32_t hydrogen_worker_run(struct hydrogen_worker *worker, int64_t max_steps);

// The block that a copy of the `length` bytes of an .inp file needs.
int32_t hydrogen_original_size(const char *text, size_t length, size_t *bytes);

// Keeps a copy of an .inp file.
int32_t hydrogen_original_init(void *memory,
                               size_t bytes,
                               const char *text,
                               size_t length,
                               struct hydrogen_original **original);

// Like hydrogen_network_write_inp, and keeps the file's sections that a network does not hold,
// such as water quality and energy.
int32_t hydrogen_original_write_inp(const struct hydrogen_original *original,
                                    const struct hydrogen_network *network,
                                    char *text,
                                    size_t size,
                                    size_t *length);

// Writes the file again with the diameter, roughness and status of the problem's sized pipes taken
// from `design`, and a row for each parallel main. Every other byte stays as it was, in the file's
// own encoding.
int32_t hydrogen_original_write_sized(const struct hydrogen_original *original,
                                      const struct hydrogen_problem *problem,
                                      const int32_t *design,
                                      int32_t links,
                                      char *text,
                                      size_t size,
                                      size_t *length);

#ifdef __cplusplus
}  // extern "C"
#endif  // __cplusplus

#endif  /* HYDROGEN_H */
