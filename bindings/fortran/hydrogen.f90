! HydroGen for Fortran 2003 and later. Licence: MIT OR Apache-2.0.
! Generated from include/hydrogen.h by bindings/generate.py: do not edit.
!
! hydrogen.h documents every name. A handle or a block is a type(c_ptr), and text that goes in ends
! with c_null_char. Give index_base = 1 for indices that start at 1.
module hydrogen
  use, intrinsic :: iso_c_binding, only: c_char, c_double, c_int32_t, c_int64_t, c_null_char, &
    c_ptr, c_size_t
  implicit none

  integer(c_int32_t), parameter :: HYDROGEN_VERSION_NUMBER = 200
  integer(c_int32_t), parameter :: HYDROGEN_NONE = -1
  integer(c_int32_t), parameter :: HYDROGEN_ALIGNMENT = 8
  integer(c_int32_t), parameter :: HYDROGEN_OK = 0
  integer(c_int32_t), parameter :: HYDROGEN_ERROR_NULL = 1
  integer(c_int32_t), parameter :: HYDROGEN_ERROR_MISALIGNED = 2
  integer(c_int32_t), parameter :: HYDROGEN_ERROR_SMALL_BLOCK = 3
  integer(c_int32_t), parameter :: HYDROGEN_ERROR_OVERLAP = 4
  integer(c_int32_t), parameter :: HYDROGEN_ERROR_BAD_HANDLE = 5
  integer(c_int32_t), parameter :: HYDROGEN_ERROR_STALE = 6
  integer(c_int32_t), parameter :: HYDROGEN_ERROR_BAD_INDEX = 7
  integer(c_int32_t), parameter :: HYDROGEN_ERROR_BAD_VALUE = 8
  integer(c_int32_t), parameter :: HYDROGEN_ERROR_BAD_KEY = 9
  integer(c_int32_t), parameter :: HYDROGEN_ERROR_BAD_ID = 10
  integer(c_int32_t), parameter :: HYDROGEN_ERROR_NOT_FOUND = 11
  integer(c_int32_t), parameter :: HYDROGEN_ERROR_FULL = 12
  integer(c_int32_t), parameter :: HYDROGEN_ERROR_SHORT_BUFFER = 13
  integer(c_int32_t), parameter :: HYDROGEN_ERROR_OUT_OF_ORDER = 14
  integer(c_int32_t), parameter :: HYDROGEN_ERROR_FORMAT = 15
  integer(c_int32_t), parameter :: HYDROGEN_ERROR_INTERNAL = 16
  integer(c_int32_t), parameter :: HYDROGEN_SOLVED = 0
  integer(c_int32_t), parameter :: HYDROGEN_CUT_OFF = 1
  integer(c_int32_t), parameter :: HYDROGEN_UNSOLVED = 2
  integer(c_int32_t), parameter :: HYDROGEN_FINISHED = 3
  integer(c_int32_t), parameter :: HYDROGEN_RUNNING = 4
  integer(c_int32_t), parameter :: HYDROGEN_WAITING = 5
  integer(c_int32_t), parameter :: HYDROGEN_ITEM_NODE = 0
  integer(c_int32_t), parameter :: HYDROGEN_ITEM_LINK = 1
  integer(c_int32_t), parameter :: HYDROGEN_ITEM_TANK = 2
  integer(c_int32_t), parameter :: HYDROGEN_ITEM_DEMAND = 3
  integer(c_int32_t), parameter :: HYDROGEN_ITEM_PATTERN = 4
  integer(c_int32_t), parameter :: HYDROGEN_ITEM_FACTOR = 5
  integer(c_int32_t), parameter :: HYDROGEN_ITEM_CURVE = 6
  integer(c_int32_t), parameter :: HYDROGEN_ITEM_POINT = 7
  integer(c_int32_t), parameter :: HYDROGEN_ITEM_CONTROL = 8
  integer(c_int32_t), parameter :: HYDROGEN_ITEM_RULE = 9
  integer(c_int32_t), parameter :: HYDROGEN_ITEM_PREMISE = 10
  integer(c_int32_t), parameter :: HYDROGEN_ITEM_ACTION = 11
  integer(c_int32_t), parameter :: HYDROGEN_ITEM_VERTEX = 12
  integer(c_int32_t), parameter :: HYDROGEN_ITEM_TEXT_BYTE = 13
  integer(c_int32_t), parameter :: HYDROGEN_CAPACITY_LENGTH = 14
  integer(c_int32_t), parameter :: HYDROGEN_ITEM_LEAK = 14
  integer(c_int32_t), parameter :: HYDROGEN_ITEM_PUMP_ENERGY = 15
  integer(c_int32_t), parameter :: HYDROGEN_ITEM_PARALLEL_MAIN = 99
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_PUMP_EFFICIENCY = 130
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_PRICE_PER_KWH = 131
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_PRICE_PATTERN = 132
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_DEMAND_CHARGE_PER_KW = 133
  integer(c_int32_t), parameter :: HYDROGEN_LINK_LEAK_AREA_M2_PER_M = 312
  integer(c_int32_t), parameter :: HYDROGEN_LINK_LEAK_EXPANSION_M_PER_M = 313
  integer(c_int32_t), parameter :: HYDROGEN_LINK_EFFICIENCY_CURVE = 314
  integer(c_int32_t), parameter :: HYDROGEN_LINK_PRICE_PER_KWH = 315
  integer(c_int32_t), parameter :: HYDROGEN_LINK_PRICE_PATTERN = 316
  integer(c_int32_t), parameter :: HYDROGEN_WHEN_BELOW = 0
  integer(c_int32_t), parameter :: HYDROGEN_WHEN_ABOVE = 1
  integer(c_int32_t), parameter :: HYDROGEN_WHEN_ELAPSED = 2
  integer(c_int32_t), parameter :: HYDROGEN_WHEN_CLOCK = 3
  integer(c_int32_t), parameter :: HYDROGEN_AND = 0
  integer(c_int32_t), parameter :: HYDROGEN_OR = 1
  integer(c_int32_t), parameter :: HYDROGEN_IF_DEMAND = 0
  integer(c_int32_t), parameter :: HYDROGEN_IF_HEAD = 1
  integer(c_int32_t), parameter :: HYDROGEN_IF_LEVEL = 2
  integer(c_int32_t), parameter :: HYDROGEN_IF_PRESSURE = 3
  integer(c_int32_t), parameter :: HYDROGEN_IF_FILL_TIME = 4
  integer(c_int32_t), parameter :: HYDROGEN_IF_DRAIN_TIME = 5
  integer(c_int32_t), parameter :: HYDROGEN_IF_FLOW = 6
  integer(c_int32_t), parameter :: HYDROGEN_IF_STATUS = 7
  integer(c_int32_t), parameter :: HYDROGEN_IF_SETTING = 8
  integer(c_int32_t), parameter :: HYDROGEN_IF_SYSTEM_DEMAND = 9
  integer(c_int32_t), parameter :: HYDROGEN_IF_ELAPSED = 10
  integer(c_int32_t), parameter :: HYDROGEN_IF_CLOCK = 11
  integer(c_int32_t), parameter :: HYDROGEN_EQUAL = 0
  integer(c_int32_t), parameter :: HYDROGEN_NOT_EQUAL = 1
  integer(c_int32_t), parameter :: HYDROGEN_AT_MOST = 2
  integer(c_int32_t), parameter :: HYDROGEN_AT_LEAST = 3
  integer(c_int32_t), parameter :: HYDROGEN_LESS = 4
  integer(c_int32_t), parameter :: HYDROGEN_GREATER = 5
  integer(c_int32_t), parameter :: HYDROGEN_MAX_CLAUSES = 48
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_HEAD_LOSS = 100
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_FLOW_UNITS = 101
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_PRESSURE_UNITS = 102
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_SPECIFIC_GRAVITY = 103
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_VISCOSITY_M2S = 104
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_DEMAND_MULTIPLIER = 105
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_PRESSURE_DRIVEN = 106
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_FULL_DEMAND_PRESSURE_M = 107
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_NO_DEMAND_PRESSURE_M = 108
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_PRESSURE_EXPONENT = 109
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_EMITTER_EXPONENT = 110
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_EMITTER_BACKFLOW = 111
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_CHECK_FREQUENCY = 112
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_MAX_CHECK = 113
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_DURATION_S = 120
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_HYDRAULIC_STEP_S = 121
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_PATTERN_STEP_S = 122
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_PATTERN_START_S = 123
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_REPORT_STEP_S = 124
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_REPORT_START_S = 125
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_RULE_STEP_S = 126
  integer(c_int32_t), parameter :: HYDROGEN_NETWORK_START_CLOCK_S = 127
  integer(c_int32_t), parameter :: HYDROGEN_HAZEN_WILLIAMS = 0
  integer(c_int32_t), parameter :: HYDROGEN_DARCY_WEISBACH = 1
  integer(c_int32_t), parameter :: HYDROGEN_CHEZY_MANNING = 2
  integer(c_int32_t), parameter :: HYDROGEN_CFS = 0
  integer(c_int32_t), parameter :: HYDROGEN_GPM = 1
  integer(c_int32_t), parameter :: HYDROGEN_MGD = 2
  integer(c_int32_t), parameter :: HYDROGEN_IMGD = 3
  integer(c_int32_t), parameter :: HYDROGEN_AFD = 4
  integer(c_int32_t), parameter :: HYDROGEN_LPS = 5
  integer(c_int32_t), parameter :: HYDROGEN_LPM = 6
  integer(c_int32_t), parameter :: HYDROGEN_MLD = 7
  integer(c_int32_t), parameter :: HYDROGEN_CMH = 8
  integer(c_int32_t), parameter :: HYDROGEN_CMD = 9
  integer(c_int32_t), parameter :: HYDROGEN_CMS = 10
  integer(c_int32_t), parameter :: HYDROGEN_PSI = 0
  integer(c_int32_t), parameter :: HYDROGEN_KPA = 1
  integer(c_int32_t), parameter :: HYDROGEN_METRES = 2
  integer(c_int32_t), parameter :: HYDROGEN_BAR = 3
  integer(c_int32_t), parameter :: HYDROGEN_FEET = 4
  integer(c_int32_t), parameter :: HYDROGEN_NODE_KIND = 200
  integer(c_int32_t), parameter :: HYDROGEN_NODE_ELEVATION_M = 201
  integer(c_int32_t), parameter :: HYDROGEN_NODE_HEAD_PATTERN = 202
  integer(c_int32_t), parameter :: HYDROGEN_NODE_EMITTER_M3S = 203
  integer(c_int32_t), parameter :: HYDROGEN_NODE_X = 204
  integer(c_int32_t), parameter :: HYDROGEN_NODE_Y = 205
  integer(c_int32_t), parameter :: HYDROGEN_TANK_INITIAL_LEVEL_M = 210
  integer(c_int32_t), parameter :: HYDROGEN_TANK_MIN_LEVEL_M = 211
  integer(c_int32_t), parameter :: HYDROGEN_TANK_MAX_LEVEL_M = 212
  integer(c_int32_t), parameter :: HYDROGEN_TANK_DIAMETER_M = 213
  integer(c_int32_t), parameter :: HYDROGEN_TANK_MIN_VOLUME_M3 = 214
  integer(c_int32_t), parameter :: HYDROGEN_TANK_VOLUME_CURVE = 215
  integer(c_int32_t), parameter :: HYDROGEN_TANK_SPILLS = 216
  integer(c_int32_t), parameter :: HYDROGEN_LINK_KIND = 300
  integer(c_int32_t), parameter :: HYDROGEN_LINK_FROM_NODE = 301
  integer(c_int32_t), parameter :: HYDROGEN_LINK_TO_NODE = 302
  integer(c_int32_t), parameter :: HYDROGEN_LINK_LENGTH_M = 303
  integer(c_int32_t), parameter :: HYDROGEN_LINK_DIAMETER_M = 304
  integer(c_int32_t), parameter :: HYDROGEN_LINK_ROUGHNESS = 305
  integer(c_int32_t), parameter :: HYDROGEN_LINK_MINOR_LOSS = 306
  integer(c_int32_t), parameter :: HYDROGEN_LINK_STATUS = 307
  integer(c_int32_t), parameter :: HYDROGEN_LINK_SETTING = 308
  integer(c_int32_t), parameter :: HYDROGEN_LINK_CURVE = 309
  integer(c_int32_t), parameter :: HYDROGEN_LINK_SPEED_PATTERN = 310
  integer(c_int32_t), parameter :: HYDROGEN_LINK_POWER_W = 311
  integer(c_int32_t), parameter :: HYDROGEN_DEMAND_NODE = 400
  integer(c_int32_t), parameter :: HYDROGEN_DEMAND_BASE_M3S = 401
  integer(c_int32_t), parameter :: HYDROGEN_DEMAND_PATTERN = 402
  integer(c_int32_t), parameter :: HYDROGEN_CONTROL_LINK = 410
  integer(c_int32_t), parameter :: HYDROGEN_CONTROL_STATUS = 411
  integer(c_int32_t), parameter :: HYDROGEN_CONTROL_SETTING = 412
  integer(c_int32_t), parameter :: HYDROGEN_CONTROL_TRIGGER = 413
  integer(c_int32_t), parameter :: HYDROGEN_CONTROL_NODE = 414
  integer(c_int32_t), parameter :: HYDROGEN_CONTROL_THRESHOLD = 415
  integer(c_int32_t), parameter :: HYDROGEN_RULE_PRIORITY = 420
  integer(c_int32_t), parameter :: HYDROGEN_RULE_THEN_COUNT = 421
  integer(c_int32_t), parameter :: HYDROGEN_VERTEX_LINK = 430
  integer(c_int32_t), parameter :: HYDROGEN_VERTEX_X = 431
  integer(c_int32_t), parameter :: HYDROGEN_VERTEX_Y = 432
  integer(c_int32_t), parameter :: HYDROGEN_JUNCTION = 0
  integer(c_int32_t), parameter :: HYDROGEN_RESERVOIR = 1
  integer(c_int32_t), parameter :: HYDROGEN_TANK = 2
  integer(c_int32_t), parameter :: HYDROGEN_CHECK_VALVE_PIPE = 0
  integer(c_int32_t), parameter :: HYDROGEN_PIPE = 1
  integer(c_int32_t), parameter :: HYDROGEN_PUMP = 2
  integer(c_int32_t), parameter :: HYDROGEN_PRV = 3
  integer(c_int32_t), parameter :: HYDROGEN_PSV = 4
  integer(c_int32_t), parameter :: HYDROGEN_PBV = 5
  integer(c_int32_t), parameter :: HYDROGEN_FCV = 6
  integer(c_int32_t), parameter :: HYDROGEN_TCV = 7
  integer(c_int32_t), parameter :: HYDROGEN_GPV = 8
  integer(c_int32_t), parameter :: HYDROGEN_PCV = 9
  integer(c_int32_t), parameter :: HYDROGEN_CLOSED = 0
  integer(c_int32_t), parameter :: HYDROGEN_OPEN = 1
  integer(c_int32_t), parameter :: HYDROGEN_ACTIVE = 2
  integer(c_int32_t), parameter :: HYDROGEN_GENERATOR_SEED = 800
  integer(c_int32_t), parameter :: HYDROGEN_GENERATOR_RESERVOIRS = 801
  integer(c_int32_t), parameter :: HYDROGEN_GENERATOR_TANKS = 802
  integer(c_int32_t), parameter :: HYDROGEN_GENERATOR_PUMPS = 803
  integer(c_int32_t), parameter :: HYDROGEN_GENERATOR_INTER_CLUSTER_PIPES = 804
  integer(c_int32_t), parameter :: HYDROGEN_GENERATOR_DURATION_H = 805
  integer(c_int32_t), parameter :: HYDROGEN_GENERATOR_MIN_PRESSURE_M = 806
  integer(c_int32_t), parameter :: HYDROGEN_GENERATOR_ROUGHNESS = 807
  integer(c_int32_t), parameter :: HYDROGEN_GENERATOR_MEAN_ELEVATION_M = 808
  integer(c_int32_t), parameter :: HYDROGEN_GENERATOR_ELEVATION_DEVIATION_M = 809
  integer(c_int32_t), parameter :: HYDROGEN_GENERATOR_HILL_SPACING_M = 810
  integer(c_int32_t), parameter :: HYDROGEN_GENERATOR_DEMAND_RULE = 811
  integer(c_int32_t), parameter :: HYDROGEN_GENERATOR_MISSING_LOOPS = 830
  integer(c_int32_t), parameter :: HYDROGEN_GENERATOR_MISSING_PIPES = 831
  integer(c_int32_t), parameter :: HYDROGEN_GENERATOR_EXCESS_HEAD_M = 832
  integer(c_int32_t), parameter :: HYDROGEN_CLUSTER_X_M = 850
  integer(c_int32_t), parameter :: HYDROGEN_CLUSTER_Y_M = 851
  integer(c_int32_t), parameter :: HYDROGEN_CLUSTER_MIN_RADIUS_M = 852
  integer(c_int32_t), parameter :: HYDROGEN_CLUSTER_MAX_RADIUS_M = 853
  integer(c_int32_t), parameter :: HYDROGEN_CLUSTER_RADIUS_EXPONENT = 854
  integer(c_int32_t), parameter :: HYDROGEN_CLUSTER_MESHEDNESS = 855
  integer(c_int32_t), parameter :: HYDROGEN_CLUSTER_LOOPS = 856
  integer(c_int32_t), parameter :: HYDROGEN_USERS_SHARE = 870
  integer(c_int32_t), parameter :: HYDROGEN_USERS_BASE_LOAD_M3H = 871
  integer(c_int32_t), parameter :: HYDROGEN_USERS_PER_KM = 872
  integer(c_int32_t), parameter :: HYDROGEN_RURAL = 1
  integer(c_int32_t), parameter :: HYDROGEN_DENSE = 2
  integer(c_int32_t), parameter :: HYDROGEN_URBAN = 3
  integer(c_int32_t), parameter :: HYDROGEN_RESIDENTIAL = 0
  integer(c_int32_t), parameter :: HYDROGEN_INDUSTRY = 1
  integer(c_int32_t), parameter :: HYDROGEN_COMMERCIAL = 2
  integer(c_int32_t), parameter :: HYDROGEN_PUBLIC = 3
  integer(c_int32_t), parameter :: HYDROGEN_ENERGY = 4
  integer(c_int32_t), parameter :: HYDROGEN_SINGLE_CATEGORY = 0
  integer(c_int32_t), parameter :: HYDROGEN_MIXED_CATEGORIES = 1
  integer(c_int32_t), parameter :: HYDROGEN_LIBRARY_INSTANCES = 155
  integer(c_int32_t), parameter :: HYDROGEN_GENERATOR_POPULATION = 812
  integer(c_int32_t), parameter :: HYDROGEN_GENERATOR_CONSUMPTION_LPD = 813
  integer(c_int32_t), parameter :: HYDROGEN_GENERATOR_MIN_DIAMETER_MM = 814
  integer(c_int32_t), parameter :: HYDROGEN_GENERATOR_ZONE_HEIGHT_M = 815
  integer(c_int32_t), parameter :: HYDROGEN_GENERATOR_AGE_YEARS = 816
  integer(c_int32_t), parameter :: HYDROGEN_GENERATOR_DEMAND_GROWTH = 817
  integer(c_int32_t), parameter :: HYDROGEN_GENERATOR_MISSING_DEAD_ENDS = 833
  integer(c_int32_t), parameter :: HYDROGEN_CLUSTER_DEAD_ENDS = 857
  integer(c_int32_t), parameter :: HYDROGEN_CLUSTER_PIPE_LENGTH_M = 858
  integer(c_int32_t), parameter :: HYDROGEN_STREETS = 4
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_NODES = 900
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_JUNCTIONS = 901
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_RESERVOIRS = 902
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_TANKS = 903
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_LINKS = 904
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_PIPES = 905
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_PUMPS = 906
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_VALVES = 907
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_TOTAL_LENGTH_M = 908
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_MEDIAN_LENGTH_M = 909
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_BASE_DEMAND_M3S = 910
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_COMPONENTS = 911
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_LOOPS = 912
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_MESHEDNESS = 913
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_LINK_DENSITY = 914
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_MEAN_DEGREE = 915
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_MAX_DEGREE = 916
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_DEAD_ENDS = 917
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_BRIDGES = 918
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_CLUSTERING = 919
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_MEAN_PATH_LENGTH = 920
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_DIAMETER = 921
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_PATHS_SAMPLED = 922
  integer(c_int32_t), parameter :: HYDROGEN_METRIC_NODES_OF_DEGREE = 950
  integer(c_int32_t), parameter :: HYDROGEN_NODE_HEAD_M = 230
  integer(c_int32_t), parameter :: HYDROGEN_NODE_PRESSURE_M = 231
  integer(c_int32_t), parameter :: HYDROGEN_NODE_DEMAND_M3S = 232
  integer(c_int32_t), parameter :: HYDROGEN_NODE_CUT_OFF_M3S = 233
  integer(c_int32_t), parameter :: HYDROGEN_LINK_FLOW_M3S = 330
  integer(c_int32_t), parameter :: HYDROGEN_LINK_VELOCITY_MS = 331
  integer(c_int32_t), parameter :: HYDROGEN_LINK_ENERGY_KWH = 332
  integer(c_int32_t), parameter :: HYDROGEN_LINK_ENERGY_COST = 333
  integer(c_int32_t), parameter :: HYDROGEN_LINK_PEAK_POWER_KW = 334
  integer(c_int32_t), parameter :: HYDROGEN_LINK_RUNNING_S = 335
  integer(c_int32_t), parameter :: HYDROGEN_LINK_PUMPED_M3 = 336
  integer(c_int32_t), parameter :: HYDROGEN_LINK_MEAN_EFFICIENCY = 337
  integer(c_int32_t), parameter :: HYDROGEN_SOLVER_TOLERANCE_M = 500
  integer(c_int32_t), parameter :: HYDROGEN_SOLVER_DURATION_S = 501
  integer(c_int32_t), parameter :: HYDROGEN_SOLVER_TIME_S = 510
  integer(c_int32_t), parameter :: HYDROGEN_SOLVER_IS_REPORT_TIME = 511
  integer(c_int32_t), parameter :: HYDROGEN_SOLVER_ITERATIONS = 512
  integer(c_int32_t), parameter :: HYDROGEN_SOLVER_FAULT_NODE = 513
  integer(c_int32_t), parameter :: HYDROGEN_SOLVER_FAULT_LINK = 514
  integer(c_int32_t), parameter :: HYDROGEN_SOLVER_OVERDRAFT_NODE = 515
  integer(c_int32_t), parameter :: HYDROGEN_SOLVER_OVERDRAFT_TIME_S = 516
  integer(c_int32_t), parameter :: HYDROGEN_SOLVER_ENERGY_COST_PER_DAY = 517
  integer(c_int32_t), parameter :: HYDROGEN_FIRE_FLOW = 0
  integer(c_int32_t), parameter :: HYDROGEN_OUTAGES = 1
  integer(c_int32_t), parameter :: HYDROGEN_ANALYSIS_MIN_PRESSURE_M = 1100
  integer(c_int32_t), parameter :: HYDROGEN_ANALYSIS_DURATION_S = 1101
  integer(c_int32_t), parameter :: HYDROGEN_ANALYSIS_TIME_S = 1102
  integer(c_int32_t), parameter :: HYDROGEN_ANALYSIS_EXCUSES_LOW_JUNCTIONS = 1103
  integer(c_int32_t), parameter :: HYDROGEN_ANALYSIS_ROWS = 1110
  integer(c_int32_t), parameter :: HYDROGEN_ANALYSIS_PROGRESS = 1111
  integer(c_int32_t), parameter :: HYDROGEN_ANALYSIS_LOW_JUNCTIONS = 1112
  integer(c_int32_t), parameter :: HYDROGEN_ANALYSIS_UNMET_TIME_S = 1113
  integer(c_int32_t), parameter :: HYDROGEN_ANALYSIS_OVERDRAFT_TIME_S = 1114
  integer(c_int32_t), parameter :: HYDROGEN_ROW_ELEMENT = 1120
  integer(c_int32_t), parameter :: HYDROGEN_ROW_RESULT = 1121
  integer(c_int32_t), parameter :: HYDROGEN_ROW_WORST_NODE = 1122
  integer(c_int32_t), parameter :: HYDROGEN_ROW_TIME_S = 1123
  integer(c_int32_t), parameter :: HYDROGEN_ROW_AVAILABLE_M3S = 1124
  integer(c_int32_t), parameter :: HYDROGEN_ROW_STATIC_PRESSURE_M = 1125
  integer(c_int32_t), parameter :: HYDROGEN_ROW_RESIDUAL_PRESSURE_M = 1126
  integer(c_int32_t), parameter :: HYDROGEN_ROW_LEAST_PRESSURE_M = 1127
  integer(c_int32_t), parameter :: HYDROGEN_ROW_JUNCTIONS_BELOW = 1128
  integer(c_int32_t), parameter :: HYDROGEN_ROW_CUT_OFF_M3S = 1129
  integer(c_int32_t), parameter :: HYDROGEN_ROW_JUNCTIONS_CUT_OFF = 1130
  integer(c_int32_t), parameter :: HYDROGEN_RESULT_SOLVED = 0
  integer(c_int32_t), parameter :: HYDROGEN_RESULT_CUT_OFF = 1
  integer(c_int32_t), parameter :: HYDROGEN_RESULT_NOT_CONVERGED = 2
  integer(c_int32_t), parameter :: HYDROGEN_RESULT_UNLIMITED = 3
  integer(c_int32_t), parameter :: HYDROGEN_RESULT_ALREADY_LOW = 4
  integer(c_int32_t), parameter :: HYDROGEN_RESULT_STARVED = 5
  integer(c_int32_t), parameter :: HYDROGEN_PROBLEM_MIN_PRESSURE_M = 600
  integer(c_int32_t), parameter :: HYDROGEN_PROBLEM_MAX_PRESSURE_M = 601
  integer(c_int32_t), parameter :: HYDROGEN_PROBLEM_MAX_VELOCITY_MS = 602
  integer(c_int32_t), parameter :: HYDROGEN_PROBLEM_DEMAND_NODES_ONLY = 603
  integer(c_int32_t), parameter :: HYDROGEN_PROBLEM_TANKS_RECOVER = 604
  integer(c_int32_t), parameter :: HYDROGEN_PROBLEM_MIN_RESILIENCE = 605
  integer(c_int32_t), parameter :: HYDROGEN_PROBLEM_DURATION_S = 606
  integer(c_int32_t), parameter :: HYDROGEN_PROBLEM_DEMAND_FACTOR = 607
  integer(c_int32_t), parameter :: HYDROGEN_PROBLEM_MIN_DIAMETER_M = 608
  integer(c_int32_t), parameter :: HYDROGEN_PROBLEM_MAX_GRADIENT_M_PER_KM = 609
  integer(c_int32_t), parameter :: HYDROGEN_PROBLEM_MIN_VELOCITY_MS = 610
  integer(c_int32_t), parameter :: HYDROGEN_PROBLEM_NEW_PIPES_ONLY = 611
  integer(c_int32_t), parameter :: HYDROGEN_PROBLEM_TYPES = 620
  integer(c_int32_t), parameter :: HYDROGEN_NODE_MIN_PRESSURE_M = 250
  integer(c_int32_t), parameter :: HYDROGEN_NODE_MAX_PRESSURE_M = 251
  integer(c_int32_t), parameter :: HYDROGEN_LINK_ROLE = 350
  integer(c_int32_t), parameter :: HYDROGEN_TYPE_DIAMETER_M = 650
  integer(c_int32_t), parameter :: HYDROGEN_TYPE_ROUGHNESS = 651
  integer(c_int32_t), parameter :: HYDROGEN_TYPE_COST_PER_M = 652
  integer(c_int32_t), parameter :: HYDROGEN_TYPE_PRICE_LIST = 653
  integer(c_int32_t), parameter :: HYDROGEN_TYPE_RATING_M = 654
  integer(c_int32_t), parameter :: HYDROGEN_FIXED = 0
  integer(c_int32_t), parameter :: HYDROGEN_SIZED = 1
  integer(c_int32_t), parameter :: HYDROGEN_OPTIONAL = 2
  integer(c_int32_t), parameter :: HYDROGEN_MAX_TYPES = 64
  integer(c_int32_t), parameter :: HYDROGEN_ROOM_SCENARIOS = 0
  integer(c_int32_t), parameter :: HYDROGEN_ROOM_DRAWS = 1
  integer(c_int32_t), parameter :: HYDROGEN_ROOM_CLOSURES = 2
  integer(c_int32_t), parameter :: HYDROGEN_ROOM_CHOICES = 3
  integer(c_int32_t), parameter :: HYDROGEN_LINK_CHOICES = 351
  integer(c_int32_t), parameter :: HYDROGEN_LINK_PRICE_LIST = 352
  integer(c_int32_t), parameter :: HYDROGEN_LINK_COST_FACTOR = 353
  integer(c_int32_t), parameter :: HYDROGEN_LINK_MIN_DIAMETER_M = 354
  integer(c_int32_t), parameter :: HYDROGEN_LINK_MAX_DIAMETER_M = 355
  integer(c_int32_t), parameter :: HYDROGEN_LINK_OPTIONS = 356
  integer(c_int32_t), parameter :: HYDROGEN_OPTION_CHOICE = 660
  integer(c_int32_t), parameter :: HYDROGEN_OPTION_TYPE = 661
  integer(c_int32_t), parameter :: HYDROGEN_OPTION_DIAMETER_M = 662
  integer(c_int32_t), parameter :: HYDROGEN_OPTION_ROUGHNESS = 663
  integer(c_int32_t), parameter :: HYDROGEN_OPTION_COST = 664
  integer(c_int32_t), parameter :: HYDROGEN_CHOICE_NEW = 1
  integer(c_int32_t), parameter :: HYDROGEN_CHOICE_OMIT = 2
  integer(c_int32_t), parameter :: HYDROGEN_CHOICE_KEEP = 4
  integer(c_int32_t), parameter :: HYDROGEN_CHOICE_REPLACE = 8
  integer(c_int32_t), parameter :: HYDROGEN_CHOICE_PARALLEL = 16
  integer(c_int32_t), parameter :: HYDROGEN_CHOICE_RELINE = 32
  integer(c_int32_t), parameter :: HYDROGEN_NODE_HAS_DEMAND = 252
  integer(c_int32_t), parameter :: HYDROGEN_PROBLEM_SCENARIOS = 621
  integer(c_int32_t), parameter :: HYDROGEN_AT_EVERY_STEP = -1
  integer(c_int32_t), parameter :: HYDROGEN_AT_PEAK = -2
  integer(c_int32_t), parameter :: HYDROGEN_PROBLEM_GUARDS = 612
  integer(c_int32_t), parameter :: HYDROGEN_PROBLEM_ENERGY_YEARS = 613
  integer(c_int32_t), parameter :: HYDROGEN_PROBLEM_DISCOUNT_RATE = 614
  integer(c_int32_t), parameter :: HYDROGEN_PROBLEM_ENERGY_PRICE_PER_KWH = 615
  integer(c_int32_t), parameter :: HYDROGEN_MARGIN_MIN_PRESSURE_M = 680
  integer(c_int32_t), parameter :: HYDROGEN_MARGIN_MAX_PRESSURE_M = 681
  integer(c_int32_t), parameter :: HYDROGEN_MARGIN_MAX_VELOCITY_MS = 682
  integer(c_int32_t), parameter :: HYDROGEN_MARGIN_TANK_LEVEL_M = 683
  integer(c_int32_t), parameter :: HYDROGEN_MARGIN_MAX_GRADIENT_M_PER_KM = 684
  integer(c_int32_t), parameter :: HYDROGEN_MARGIN_MIN_VELOCITY_MS = 685
  integer(c_int32_t), parameter :: HYDROGEN_MARGIN_MIN_DIAMETER_M = 686
  integer(c_int32_t), parameter :: HYDROGEN_MARGIN_PRESSURE_RATING_M = 687
  integer(c_int32_t), parameter :: HYDROGEN_MARGIN_MIN_RESILIENCE = 688
  integer(c_int32_t), parameter :: HYDROGEN_REVIEW_CAPITAL_COST = 1000
  integer(c_int32_t), parameter :: HYDROGEN_REVIEW_ENERGY_COST = 1001
  integer(c_int32_t), parameter :: HYDROGEN_REVIEW_VIOLATION = 1002
  integer(c_int32_t), parameter :: HYDROGEN_REVIEW_LIMITS = 1003
  integer(c_int32_t), parameter :: HYDROGEN_REVIEW_CAUTIONS = 1004
  integer(c_int32_t), parameter :: HYDROGEN_REVIEW_PROOFS = 1005
  integer(c_int32_t), parameter :: HYDROGEN_FINDING_KIND = 1020
  integer(c_int32_t), parameter :: HYDROGEN_FINDING_NODE = 1021
  integer(c_int32_t), parameter :: HYDROGEN_FINDING_LINK = 1022
  integer(c_int32_t), parameter :: HYDROGEN_FINDING_SCENARIO = 1023
  integer(c_int32_t), parameter :: HYDROGEN_FINDING_TIME_S = 1024
  integer(c_int32_t), parameter :: HYDROGEN_FINDING_VALUE = 1025
  integer(c_int32_t), parameter :: HYDROGEN_FINDING_BOUND = 1026
  integer(c_int32_t), parameter :: HYDROGEN_FINDING_MARGIN = 1027
  integer(c_int32_t), parameter :: HYDROGEN_FINDING_FEED_LINK = 1028
  integer(c_int32_t), parameter :: HYDROGEN_CAUTION_NO_SOLUTION = 1
  integer(c_int32_t), parameter :: HYDROGEN_CAUTION_CUT_OFF = 2
  integer(c_int32_t), parameter :: HYDROGEN_CAUTION_TANK_DRY = 3
  integer(c_int32_t), parameter :: HYDROGEN_CAUTION_NEGATIVE_PRESSURE = 4
  integer(c_int32_t), parameter :: HYDROGEN_CAUTION_LATER_LOW_PRESSURE = 5
  integer(c_int32_t), parameter :: HYDROGEN_CAUTION_LATER_HIGH_PRESSURE = 6
  integer(c_int32_t), parameter :: HYDROGEN_CAUTION_LATER_VELOCITY = 7
  integer(c_int32_t), parameter :: HYDROGEN_CAUTION_PUMP_LOW_FLOW = 8
  integer(c_int32_t), parameter :: HYDROGEN_CAUTION_PUMP_HIGH_FLOW = 9
  integer(c_int32_t), parameter :: HYDROGEN_CAUTION_HIGH_VELOCITY = 10
  integer(c_int32_t), parameter :: HYDROGEN_CAUTION_BOTTLENECK = 11
  integer(c_int32_t), parameter :: HYDROGEN_SETTING_METHOD = 700
  integer(c_int32_t), parameter :: HYDROGEN_SETTING_SEED = 701
  integer(c_int32_t), parameter :: HYDROGEN_SETTING_EFFORT = 702
  integer(c_int32_t), parameter :: HYDROGEN_SETTING_MEMORY_BYTES = 703
  integer(c_int32_t), parameter :: HYDROGEN_SETTING_ILS_ITERATIONS = 704
  integer(c_int32_t), parameter :: HYDROGEN_SETTING_ILS_PERTURBATION = 705
  integer(c_int32_t), parameter :: HYDROGEN_SETTING_FRONT_POINTS = 706
  integer(c_int32_t), parameter :: HYDROGEN_SEARCH_COST = 750
  integer(c_int32_t), parameter :: HYDROGEN_SEARCH_VIOLATION = 751
  integer(c_int32_t), parameter :: HYDROGEN_SEARCH_IS_OPTIMAL = 752
  integer(c_int32_t), parameter :: HYDROGEN_SEARCH_SOLVES = 753
  integer(c_int32_t), parameter :: HYDROGEN_SEARCH_PROGRESS = 754
  integer(c_int32_t), parameter :: HYDROGEN_SEARCH_FRONT_POINTS = 755
  integer(c_int32_t), parameter :: HYDROGEN_SEARCH_KEEPS_GUARDS = 756
  integer(c_int32_t), parameter :: HYDROGEN_SEARCH_IS_IMPROVED = 757
  integer(c_int32_t), parameter :: HYDROGEN_SEARCH_IS_IMPOSSIBLE = 758
  integer(c_int32_t), parameter :: HYDROGEN_METHOD_ANNEAL = 0
  integer(c_int32_t), parameter :: HYDROGEN_METHOD_ILS = 1
  integer(c_int32_t), parameter :: HYDROGEN_METHOD_FRONT = 2

  interface
    integer(c_int32_t) function hydrogen_version() bind(C)
      import
    end function

    integer(c_int32_t) function hydrogen_message(handle, status, text, size) bind(C)
      import
      type(c_ptr), value :: handle
      integer(c_int32_t), value :: status
      character(kind=c_char), intent(inout) :: text(*)
      integer(c_size_t), value :: size
    end function

    integer(c_int32_t) function hydrogen_error_location(handle, location) bind(C)
      import
      type(c_ptr), value :: handle
      integer(c_int32_t), intent(inout) :: location
    end function

    integer(c_int32_t) function hydrogen_network_size(capacity, length, bytes) bind(C)
      import
      integer(c_int32_t), intent(in) :: capacity(*)
      integer(c_int32_t), value :: length
      integer(c_size_t), intent(inout) :: bytes
    end function

    integer(c_int32_t) function hydrogen_network_init(memory, bytes, capacity, length, &
        index_base, network) bind(C)
      import
      type(c_ptr), value :: memory
      integer(c_size_t), value :: bytes
      integer(c_int32_t), intent(in) :: capacity(*)
      integer(c_int32_t), value :: length
      integer(c_int32_t), value :: index_base
      type(c_ptr), intent(inout) :: network
    end function

    integer(c_int32_t) function hydrogen_network_count(network, item, count) bind(C)
      import
      type(c_ptr), value :: network
      integer(c_int32_t), value :: item
      integer(c_int32_t), intent(inout) :: count
    end function

    integer(c_int32_t) function hydrogen_network_find(network, item, id, index) bind(C)
      import
      type(c_ptr), value :: network
      integer(c_int32_t), value :: item
      character(kind=c_char), intent(in) :: id(*)
      integer(c_int32_t), intent(inout) :: index
    end function

    integer(c_int32_t) function hydrogen_network_get_id(network, item, index, text, size) &
        bind(C)
      import
      type(c_ptr), value :: network
      integer(c_int32_t), value :: item
      integer(c_int32_t), value :: index
      character(kind=c_char), intent(inout) :: text(*)
      integer(c_size_t), value :: size
    end function

    integer(c_int32_t) function hydrogen_network_get_title(network, text, size, length) &
        bind(C)
      import
      type(c_ptr), value :: network
      character(kind=c_char), intent(inout) :: text(*)
      integer(c_size_t), value :: size
      integer(c_size_t), intent(inout) :: length
    end function

    integer(c_int32_t) function hydrogen_network_get_series(network, item, index, values, &
        length, count) bind(C)
      import
      type(c_ptr), value :: network
      integer(c_int32_t), value :: item
      integer(c_int32_t), value :: index
      real(c_double), intent(inout) :: values(*)
      integer(c_int32_t), value :: length
      integer(c_int32_t), intent(inout) :: count
    end function

    integer(c_int32_t) function hydrogen_network_set_title(network, title) bind(C)
      import
      type(c_ptr), value :: network
      character(kind=c_char), intent(in) :: title(*)
    end function

    integer(c_int32_t) function hydrogen_network_add_junction(network, id, elevation_m) &
        bind(C)
      import
      type(c_ptr), value :: network
      character(kind=c_char), intent(in) :: id(*)
      real(c_double), value :: elevation_m
    end function

    integer(c_int32_t) function hydrogen_network_add_reservoir(network, id, head_m) bind(C)
      import
      type(c_ptr), value :: network
      character(kind=c_char), intent(in) :: id(*)
      real(c_double), value :: head_m
    end function

    integer(c_int32_t) function hydrogen_network_add_tank(network, id, elevation_m, &
        initial_level_m, min_level_m, max_level_m, diameter_m) bind(C)
      import
      type(c_ptr), value :: network
      character(kind=c_char), intent(in) :: id(*)
      real(c_double), value :: elevation_m
      real(c_double), value :: initial_level_m
      real(c_double), value :: min_level_m
      real(c_double), value :: max_level_m
      real(c_double), value :: diameter_m
    end function

    integer(c_int32_t) function hydrogen_network_add_demand(network, node, base_m3s, pattern) &
        bind(C)
      import
      type(c_ptr), value :: network
      integer(c_int32_t), value :: node
      real(c_double), value :: base_m3s
      integer(c_int32_t), value :: pattern
    end function

    integer(c_int32_t) function hydrogen_network_add_pipe(network, id, from_node, to_node, &
        length_m, diameter_m, roughness) bind(C)
      import
      type(c_ptr), value :: network
      character(kind=c_char), intent(in) :: id(*)
      integer(c_int32_t), value :: from_node
      integer(c_int32_t), value :: to_node
      real(c_double), value :: length_m
      real(c_double), value :: diameter_m
      real(c_double), value :: roughness
    end function

    integer(c_int32_t) function hydrogen_network_add_pump(network, id, from_node, to_node, &
        curve, power_w) bind(C)
      import
      type(c_ptr), value :: network
      character(kind=c_char), intent(in) :: id(*)
      integer(c_int32_t), value :: from_node
      integer(c_int32_t), value :: to_node
      integer(c_int32_t), value :: curve
      real(c_double), value :: power_w
    end function

    integer(c_int32_t) function hydrogen_network_add_valve(network, id, from_node, to_node, &
        kind, diameter_m, setting, curve) bind(C)
      import
      type(c_ptr), value :: network
      character(kind=c_char), intent(in) :: id(*)
      integer(c_int32_t), value :: from_node
      integer(c_int32_t), value :: to_node
      integer(c_int32_t), value :: kind
      real(c_double), value :: diameter_m
      real(c_double), value :: setting
      integer(c_int32_t), value :: curve
    end function

    integer(c_int32_t) function hydrogen_network_add_vertex(network, link, x, y) bind(C)
      import
      type(c_ptr), value :: network
      integer(c_int32_t), value :: link
      real(c_double), value :: x
      real(c_double), value :: y
    end function

    integer(c_int32_t) function hydrogen_network_add_pattern(network, id, factors, length) &
        bind(C)
      import
      type(c_ptr), value :: network
      character(kind=c_char), intent(in) :: id(*)
      real(c_double), intent(in) :: factors(*)
      integer(c_int32_t), value :: length
    end function

    integer(c_int32_t) function hydrogen_network_add_curve(network, id, values, points) &
        bind(C)
      import
      type(c_ptr), value :: network
      character(kind=c_char), intent(in) :: id(*)
      real(c_double), intent(in) :: values(*)
      integer(c_int32_t), value :: points
    end function

    integer(c_int32_t) function hydrogen_network_add_control(network, link, status, setting, &
        trigger, node, threshold) bind(C)
      import
      type(c_ptr), value :: network
      integer(c_int32_t), value :: link
      integer(c_int32_t), value :: status
      real(c_double), value :: setting
      integer(c_int32_t), value :: trigger
      integer(c_int32_t), value :: node
      real(c_double), value :: threshold
    end function

    integer(c_int32_t) function hydrogen_network_add_rule(network, id, priority, premises, &
        premise_count, actions, then_count, else_count) bind(C)
      import
      type(c_ptr), value :: network
      character(kind=c_char), intent(in) :: id(*)
      real(c_double), value :: priority
      real(c_double), intent(in) :: premises(*)
      integer(c_int32_t), value :: premise_count
      real(c_double), intent(in) :: actions(*)
      integer(c_int32_t), value :: then_count
      integer(c_int32_t), value :: else_count
    end function

    integer(c_int32_t) function hydrogen_network_set_int(network, key, value) bind(C)
      import
      type(c_ptr), value :: network
      integer(c_int32_t), value :: key
      integer(c_int64_t), value :: value
    end function

    integer(c_int32_t) function hydrogen_network_set_real(network, key, value) bind(C)
      import
      type(c_ptr), value :: network
      integer(c_int32_t), value :: key
      real(c_double), value :: value
    end function

    integer(c_int32_t) function hydrogen_network_get_int(network, key, value) bind(C)
      import
      type(c_ptr), value :: network
      integer(c_int32_t), value :: key
      integer(c_int64_t), intent(inout) :: value
    end function

    integer(c_int32_t) function hydrogen_network_get_real(network, key, value) bind(C)
      import
      type(c_ptr), value :: network
      integer(c_int32_t), value :: key
      real(c_double), intent(inout) :: value
    end function

    integer(c_int32_t) function hydrogen_network_read_size(text, length, log, log_size, bytes) &
        bind(C)
      import
      character(kind=c_char), intent(in) :: text(*)
      integer(c_size_t), value :: length
      character(kind=c_char), intent(inout) :: log(*)
      integer(c_size_t), value :: log_size
      integer(c_size_t), intent(inout) :: bytes
    end function

    integer(c_int32_t) function hydrogen_network_read(memory, bytes, text, length, index_base, &
        log, log_size, network) bind(C)
      import
      type(c_ptr), value :: memory
      integer(c_size_t), value :: bytes
      character(kind=c_char), intent(in) :: text(*)
      integer(c_size_t), value :: length
      integer(c_int32_t), value :: index_base
      character(kind=c_char), intent(inout) :: log(*)
      integer(c_size_t), value :: log_size
      type(c_ptr), intent(inout) :: network
    end function

    integer(c_int32_t) function hydrogen_network_write_inp(network, text, size, length) &
        bind(C)
      import
      type(c_ptr), value :: network
      character(kind=c_char), intent(inout) :: text(*)
      integer(c_size_t), value :: size
      integer(c_size_t), intent(inout) :: length
    end function

    integer(c_int32_t) function hydrogen_network_write_graphml(network, text, size, length) &
        bind(C)
      import
      type(c_ptr), value :: network
      character(kind=c_char), intent(inout) :: text(*)
      integer(c_size_t), value :: size
      integer(c_size_t), intent(inout) :: length
    end function

    integer(c_int32_t) function hydrogen_network_get_values(network, key, first, count, &
        values) bind(C)
      import
      type(c_ptr), value :: network
      integer(c_int32_t), value :: key
      integer(c_int32_t), value :: first
      integer(c_int32_t), value :: count
      real(c_double), intent(inout) :: values(*)
    end function

    integer(c_int32_t) function hydrogen_network_set_value(network, key, index, value) bind(C)
      import
      type(c_ptr), value :: network
      integer(c_int32_t), value :: key
      integer(c_int32_t), value :: index
      real(c_double), value :: value
    end function

    integer(c_int32_t) function hydrogen_generator_size(clusters, bytes) bind(C)
      import
      integer(c_int32_t), value :: clusters
      integer(c_size_t), intent(inout) :: bytes
    end function

    integer(c_int32_t) function hydrogen_generator_init(memory, bytes, clusters, index_base, &
        generator) bind(C)
      import
      type(c_ptr), value :: memory
      integer(c_size_t), value :: bytes
      integer(c_int32_t), value :: clusters
      integer(c_int32_t), value :: index_base
      type(c_ptr), intent(inout) :: generator
    end function

    integer(c_int32_t) function hydrogen_generator_add_cluster(generator, kind, nodes) bind(C)
      import
      type(c_ptr), value :: generator
      integer(c_int32_t), value :: kind
      integer(c_int32_t), value :: nodes
    end function

    integer(c_int32_t) function hydrogen_generator_set_value(generator, key, index, value) &
        bind(C)
      import
      type(c_ptr), value :: generator
      integer(c_int32_t), value :: key
      integer(c_int32_t), value :: index
      real(c_double), value :: value
    end function

    integer(c_int32_t) function hydrogen_generator_set_pattern(generator, category, factors, &
        length) bind(C)
      import
      type(c_ptr), value :: generator
      integer(c_int32_t), value :: category
      real(c_double), intent(in) :: factors(*)
      integer(c_int32_t), value :: length
    end function

    integer(c_int32_t) function hydrogen_generator_load_instance(generator, index, name, size) &
        bind(C)
      import
      type(c_ptr), value :: generator
      integer(c_int32_t), value :: index
      character(kind=c_char), intent(inout) :: name(*)
      integer(c_size_t), value :: size
    end function

    integer(c_int32_t) function hydrogen_generator_plan(generator, capacity, length, &
        scratch_bytes) bind(C)
      import
      type(c_ptr), value :: generator
      integer(c_int32_t), intent(inout) :: capacity(*)
      integer(c_int32_t), value :: length
      integer(c_size_t), intent(inout) :: scratch_bytes
    end function

    integer(c_int32_t) function hydrogen_generator_run(generator, network, scratch, &
        scratch_bytes) bind(C)
      import
      type(c_ptr), value :: generator
      type(c_ptr), value :: network
      type(c_ptr), value :: scratch
      integer(c_size_t), value :: scratch_bytes
    end function

    integer(c_int32_t) function hydrogen_generator_set_int(generator, key, value) bind(C)
      import
      type(c_ptr), value :: generator
      integer(c_int32_t), value :: key
      integer(c_int64_t), value :: value
    end function

    integer(c_int32_t) function hydrogen_generator_set_real(generator, key, value) bind(C)
      import
      type(c_ptr), value :: generator
      integer(c_int32_t), value :: key
      real(c_double), value :: value
    end function

    integer(c_int32_t) function hydrogen_generator_get_int(generator, key, value) bind(C)
      import
      type(c_ptr), value :: generator
      integer(c_int32_t), value :: key
      integer(c_int64_t), intent(inout) :: value
    end function

    integer(c_int32_t) function hydrogen_generator_get_real(generator, key, value) bind(C)
      import
      type(c_ptr), value :: generator
      integer(c_int32_t), value :: key
      real(c_double), intent(inout) :: value
    end function

    integer(c_int32_t) function hydrogen_generator_like_size(network, scratch_bytes) bind(C)
      import
      type(c_ptr), value :: network
      integer(c_size_t), intent(inout) :: scratch_bytes
    end function

    integer(c_int32_t) function hydrogen_generator_set_like(generator, network, nodes, &
        scratch, scratch_bytes) bind(C)
      import
      type(c_ptr), value :: generator
      type(c_ptr), value :: network
      integer(c_int32_t), value :: nodes
      type(c_ptr), value :: scratch
      integer(c_size_t), value :: scratch_bytes
    end function

    integer(c_int32_t) function hydrogen_metrics_size(network, bytes) bind(C)
      import
      type(c_ptr), value :: network
      integer(c_size_t), intent(inout) :: bytes
    end function

    integer(c_int32_t) function hydrogen_metrics_init(memory, bytes, network, metrics) bind(C)
      import
      type(c_ptr), value :: memory
      integer(c_size_t), value :: bytes
      type(c_ptr), value :: network
      type(c_ptr), intent(inout) :: metrics
    end function

    integer(c_int32_t) function hydrogen_metrics_get_int(metrics, key, value) bind(C)
      import
      type(c_ptr), value :: metrics
      integer(c_int32_t), value :: key
      integer(c_int64_t), intent(inout) :: value
    end function

    integer(c_int32_t) function hydrogen_metrics_get_real(metrics, key, value) bind(C)
      import
      type(c_ptr), value :: metrics
      integer(c_int32_t), value :: key
      real(c_double), intent(inout) :: value
    end function

    integer(c_int32_t) function hydrogen_skeleton_size(network, bytes) bind(C)
      import
      type(c_ptr), value :: network
      integer(c_size_t), intent(inout) :: bytes
    end function

    integer(c_int32_t) function hydrogen_skeleton_init(memory, bytes, network, skeleton) &
        bind(C)
      import
      type(c_ptr), value :: memory
      integer(c_size_t), value :: bytes
      type(c_ptr), value :: network
      type(c_ptr), intent(inout) :: skeleton
    end function

    integer(c_int32_t) function hydrogen_skeleton_trim(skeleton, bytes) bind(C)
      import
      type(c_ptr), value :: skeleton
      integer(c_size_t), intent(inout) :: bytes
    end function

    integer(c_int32_t) function hydrogen_solver_size(skeleton, bytes) bind(C)
      import
      type(c_ptr), value :: skeleton
      integer(c_size_t), intent(inout) :: bytes
    end function

    integer(c_int32_t) function hydrogen_solver_init(memory, bytes, skeleton, solver) bind(C)
      import
      type(c_ptr), value :: memory
      integer(c_size_t), value :: bytes
      type(c_ptr), value :: skeleton
      type(c_ptr), intent(inout) :: solver
    end function

    integer(c_int32_t) function hydrogen_solver_set_pipe(solver, link, diameter_m, roughness) &
        bind(C)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: link
      real(c_double), value :: diameter_m
      real(c_double), value :: roughness
    end function

    integer(c_int32_t) function hydrogen_solver_set_value(solver, key, index, value) bind(C)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: key
      integer(c_int32_t), value :: index
      real(c_double), value :: value
    end function

    integer(c_int32_t) function hydrogen_solver_solve(solver, outcome) bind(C)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), intent(inout) :: outcome
    end function

    integer(c_int32_t) function hydrogen_solver_step(solver, outcome) bind(C)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), intent(inout) :: outcome
    end function

    integer(c_int32_t) function hydrogen_solver_restart(solver) bind(C)
      import
      type(c_ptr), value :: solver
    end function

    integer(c_int32_t) function hydrogen_solver_get_values(solver, key, first, count, values) &
        bind(C)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: key
      integer(c_int32_t), value :: first
      integer(c_int32_t), value :: count
      real(c_double), intent(inout) :: values(*)
    end function

    integer(c_int32_t) function hydrogen_solver_find_ill_conditioned(solver, index) bind(C)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), intent(inout) :: index
    end function

    integer(c_int32_t) function hydrogen_solver_set_int(solver, key, value) bind(C)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: key
      integer(c_int64_t), value :: value
    end function

    integer(c_int32_t) function hydrogen_solver_set_real(solver, key, value) bind(C)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: key
      real(c_double), value :: value
    end function

    integer(c_int32_t) function hydrogen_solver_get_int(solver, key, value) bind(C)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: key
      integer(c_int64_t), intent(inout) :: value
    end function

    integer(c_int32_t) function hydrogen_solver_get_real(solver, key, value) bind(C)
      import
      type(c_ptr), value :: solver
      integer(c_int32_t), value :: key
      real(c_double), intent(inout) :: value
    end function

    integer(c_int32_t) function hydrogen_analysis_size(skeleton, kind, count, bytes) bind(C)
      import
      type(c_ptr), value :: skeleton
      integer(c_int32_t), value :: kind
      integer(c_int32_t), value :: count
      integer(c_size_t), intent(inout) :: bytes
    end function

    integer(c_int32_t) function hydrogen_analysis_init(memory, bytes, skeleton, kind, &
        elements, count, analysis) bind(C)
      import
      type(c_ptr), value :: memory
      integer(c_size_t), value :: bytes
      type(c_ptr), value :: skeleton
      integer(c_int32_t), value :: kind
      integer(c_int32_t), intent(in) :: elements(*)
      integer(c_int32_t), value :: count
      type(c_ptr), intent(inout) :: analysis
    end function

    integer(c_int32_t) function hydrogen_analysis_set_real(analysis, key, value) bind(C)
      import
      type(c_ptr), value :: analysis
      integer(c_int32_t), value :: key
      real(c_double), value :: value
    end function

    integer(c_int32_t) function hydrogen_analysis_get_real(analysis, key, value) bind(C)
      import
      type(c_ptr), value :: analysis
      integer(c_int32_t), value :: key
      real(c_double), intent(inout) :: value
    end function

    integer(c_int32_t) function hydrogen_analysis_run(analysis, max_solves, outcome) bind(C)
      import
      type(c_ptr), value :: analysis
      integer(c_int32_t), value :: max_solves
      integer(c_int32_t), intent(inout) :: outcome
    end function

    integer(c_int32_t) function hydrogen_analysis_get_values(analysis, key, first, count, &
        values) bind(C)
      import
      type(c_ptr), value :: analysis
      integer(c_int32_t), value :: key
      integer(c_int32_t), value :: first
      integer(c_int32_t), value :: count
      real(c_double), intent(inout) :: values(*)
    end function

    integer(c_int32_t) function hydrogen_problem_size(skeleton, types, extra_flows, bytes) &
        bind(C)
      import
      type(c_ptr), value :: skeleton
      integer(c_int32_t), value :: types
      integer(c_int32_t), value :: extra_flows
      integer(c_size_t), intent(inout) :: bytes
    end function

    integer(c_int32_t) function hydrogen_problem_init(memory, bytes, skeleton, diameters_m, &
        roughnesses, costs_per_m, types, extra_flows, problem) bind(C)
      import
      type(c_ptr), value :: memory
      integer(c_size_t), value :: bytes
      type(c_ptr), value :: skeleton
      real(c_double), intent(in) :: diameters_m(*)
      real(c_double), intent(in) :: roughnesses(*)
      real(c_double), intent(in) :: costs_per_m(*)
      integer(c_int32_t), value :: types
      integer(c_int32_t), value :: extra_flows
      type(c_ptr), intent(inout) :: problem
    end function

    integer(c_int32_t) function hydrogen_problem_set_value(problem, key, index, value) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: key
      integer(c_int32_t), value :: index
      real(c_double), value :: value
    end function

    integer(c_int32_t) function hydrogen_problem_get_values(problem, key, first, count, &
        values) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: key
      integer(c_int32_t), value :: first
      integer(c_int32_t), value :: count
      real(c_double), intent(inout) :: values(*)
    end function

    integer(c_int32_t) function hydrogen_problem_group(problem, first_link, second_link) &
        bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: first_link
      integer(c_int32_t), value :: second_link
    end function

    integer(c_int32_t) function hydrogen_problem_add_load_case(problem, min_pressure_m, nodes, &
        flows_m3s, count) bind(C)
      import
      type(c_ptr), value :: problem
      real(c_double), value :: min_pressure_m
      integer(c_int32_t), intent(in) :: nodes(*)
      real(c_double), intent(in) :: flows_m3s(*)
      integer(c_int32_t), value :: count
    end function

    integer(c_int32_t) function hydrogen_problem_get_network_design(problem, design, links, &
        changed) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), intent(inout) :: design(*)
      integer(c_int32_t), value :: links
      integer(c_int32_t), intent(inout) :: changed
    end function

    integer(c_int32_t) function hydrogen_problem_get_sized_values(problem, key, design, links, &
        values) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: key
      integer(c_int32_t), intent(in) :: design(*)
      integer(c_int32_t), value :: links
      real(c_double), intent(inout) :: values(*)
    end function

    integer(c_int32_t) function hydrogen_problem_set_int(problem, key, value) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: key
      integer(c_int64_t), value :: value
    end function

    integer(c_int32_t) function hydrogen_problem_set_real(problem, key, value) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: key
      real(c_double), value :: value
    end function

    integer(c_int32_t) function hydrogen_problem_get_int(problem, key, value) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: key
      integer(c_int64_t), intent(inout) :: value
    end function

    integer(c_int32_t) function hydrogen_problem_get_real(problem, key, value) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: key
      real(c_double), intent(inout) :: value
    end function

    integer(c_int32_t) function hydrogen_problem_size_with(skeleton, types, columns, &
        type_count, relinings, relining_count, capacity, length, bytes) bind(C)
      import
      type(c_ptr), value :: skeleton
      real(c_double), intent(in) :: types(*)
      integer(c_int32_t), value :: columns
      integer(c_int32_t), value :: type_count
      real(c_double), intent(in) :: relinings(*)
      integer(c_int32_t), value :: relining_count
      integer(c_int32_t), intent(in) :: capacity(*)
      integer(c_int32_t), value :: length
      integer(c_size_t), intent(inout) :: bytes
    end function

    integer(c_int32_t) function hydrogen_problem_init_with(memory, bytes, skeleton, types, &
        columns, type_count, relinings, relining_count, capacity, length, problem) bind(C)
      import
      type(c_ptr), value :: memory
      integer(c_size_t), value :: bytes
      type(c_ptr), value :: skeleton
      real(c_double), intent(in) :: types(*)
      integer(c_int32_t), value :: columns
      integer(c_int32_t), value :: type_count
      real(c_double), intent(in) :: relinings(*)
      integer(c_int32_t), value :: relining_count
      integer(c_int32_t), intent(in) :: capacity(*)
      integer(c_int32_t), value :: length
      type(c_ptr), intent(inout) :: problem
    end function

    integer(c_int32_t) function hydrogen_problem_get_options(problem, key, link, first, count, &
        values) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: key
      integer(c_int32_t), value :: link
      integer(c_int32_t), value :: first
      integer(c_int32_t), value :: count
      real(c_double), intent(inout) :: values(*)
    end function

    integer(c_int32_t) function hydrogen_problem_apply_size(problem, design, links, bytes) &
        bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), intent(in) :: design(*)
      integer(c_int32_t), value :: links
      integer(c_size_t), intent(inout) :: bytes
    end function

    integer(c_int32_t) function hydrogen_problem_apply(memory, bytes, problem, design, links, &
        network) bind(C)
      import
      type(c_ptr), value :: memory
      integer(c_size_t), value :: bytes
      type(c_ptr), value :: problem
      integer(c_int32_t), intent(in) :: design(*)
      integer(c_int32_t), value :: links
      type(c_ptr), intent(inout) :: network
    end function

    integer(c_int32_t) function hydrogen_problem_add_scenario(problem, time_s, demand_factor, &
        min_pressure_m, other_pressure_m, max_velocity_ms, nodes, flows_m3s, draws, links, &
        closures) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_int32_t), value :: time_s
      real(c_double), value :: demand_factor
      real(c_double), value :: min_pressure_m
      real(c_double), value :: other_pressure_m
      real(c_double), value :: max_velocity_ms
      integer(c_int32_t), intent(in) :: nodes(*)
      real(c_double), intent(in) :: flows_m3s(*)
      integer(c_int32_t), value :: draws
      integer(c_int32_t), intent(in) :: links(*)
      integer(c_int32_t), value :: closures
    end function

    integer(c_int32_t) function hydrogen_evaluator_size(problem, bytes) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_size_t), intent(inout) :: bytes
    end function

    integer(c_int32_t) function hydrogen_evaluator_init(memory, bytes, problem, evaluator) &
        bind(C)
      import
      type(c_ptr), value :: memory
      integer(c_size_t), value :: bytes
      type(c_ptr), value :: problem
      type(c_ptr), intent(inout) :: evaluator
    end function

    integer(c_int32_t) function hydrogen_evaluator_run(evaluator, designs, links, count, &
        costs, violations, resiliences) bind(C)
      import
      type(c_ptr), value :: evaluator
      integer(c_int32_t), intent(in) :: designs(*)
      integer(c_int32_t), value :: links
      integer(c_int32_t), value :: count
      real(c_double), intent(inout) :: costs(*)
      real(c_double), intent(inout) :: violations(*)
      real(c_double), intent(inout) :: resiliences(*)
    end function

    integer(c_int32_t) function hydrogen_evaluator_get_margins(evaluator, key, design, links, &
        margins, length) bind(C)
      import
      type(c_ptr), value :: evaluator
      integer(c_int32_t), value :: key
      integer(c_int32_t), intent(in) :: design(*)
      integer(c_int32_t), value :: links
      real(c_double), intent(inout) :: margins(*)
      integer(c_int32_t), value :: length
    end function

    integer(c_int32_t) function hydrogen_review_size(problem, bytes) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_size_t), intent(inout) :: bytes
    end function

    integer(c_int32_t) function hydrogen_review_init(memory, bytes, problem, design, links, &
        review) bind(C)
      import
      type(c_ptr), value :: memory
      integer(c_size_t), value :: bytes
      type(c_ptr), value :: problem
      integer(c_int32_t), intent(in) :: design(*)
      integer(c_int32_t), value :: links
      type(c_ptr), intent(inout) :: review
    end function

    integer(c_int32_t) function hydrogen_review_run(review, max_solves, outcome) bind(C)
      import
      type(c_ptr), value :: review
      integer(c_int32_t), value :: max_solves
      integer(c_int32_t), intent(inout) :: outcome
    end function

    integer(c_int32_t) function hydrogen_review_get_real(review, key, value) bind(C)
      import
      type(c_ptr), value :: review
      integer(c_int32_t), value :: key
      real(c_double), intent(inout) :: value
    end function

    integer(c_int32_t) function hydrogen_review_get_values(review, table, key, first, count, &
        values) bind(C)
      import
      type(c_ptr), value :: review
      integer(c_int32_t), value :: table
      integer(c_int32_t), value :: key
      integer(c_int32_t), value :: first
      integer(c_int32_t), value :: count
      real(c_double), intent(inout) :: values(*)
    end function

    integer(c_int32_t) function hydrogen_search_size(problem, bytes) bind(C)
      import
      type(c_ptr), value :: problem
      integer(c_size_t), intent(inout) :: bytes
    end function

    integer(c_int32_t) function hydrogen_search_init(memory, bytes, problem, search) bind(C)
      import
      type(c_ptr), value :: memory
      integer(c_size_t), value :: bytes
      type(c_ptr), value :: problem
      type(c_ptr), intent(inout) :: search
    end function

    integer(c_int32_t) function hydrogen_search_start_from(search, design, links) bind(C)
      import
      type(c_ptr), value :: search
      integer(c_int32_t), intent(in) :: design(*)
      integer(c_int32_t), value :: links
    end function

    integer(c_int32_t) function hydrogen_search_get_design(search, design, links) bind(C)
      import
      type(c_ptr), value :: search
      integer(c_int32_t), intent(inout) :: design(*)
      integer(c_int32_t), value :: links
    end function

    integer(c_int32_t) function hydrogen_search_get_front_point(search, index, design, links, &
        cost, resilience) bind(C)
      import
      type(c_ptr), value :: search
      integer(c_int32_t), value :: index
      integer(c_int32_t), intent(inout) :: design(*)
      integer(c_int32_t), value :: links
      real(c_double), intent(inout) :: cost
      real(c_double), intent(inout) :: resilience
    end function

    integer(c_int32_t) function hydrogen_search_get_int(search, key, value) bind(C)
      import
      type(c_ptr), value :: search
      integer(c_int32_t), value :: key
      integer(c_int64_t), intent(inout) :: value
    end function

    integer(c_int32_t) function hydrogen_search_get_real(search, key, value) bind(C)
      import
      type(c_ptr), value :: search
      integer(c_int32_t), value :: key
      real(c_double), intent(inout) :: value
    end function

    integer(c_int32_t) function hydrogen_worker_size(search, bytes) bind(C)
      import
      type(c_ptr), value :: search
      integer(c_size_t), intent(inout) :: bytes
    end function

    integer(c_int32_t) function hydrogen_worker_init(memory, bytes, search, worker) bind(C)
      import
      type(c_ptr), value :: memory
      integer(c_size_t), value :: bytes
      type(c_ptr), value :: search
      type(c_ptr), intent(inout) :: worker
    end function

    integer(c_int32_t) function hydrogen_search_run(search, worker, max_steps, outcome) &
        bind(C)
      import
      type(c_ptr), value :: search
      type(c_ptr), value :: worker
      integer(c_int64_t), value :: max_steps
      integer(c_int32_t), intent(inout) :: outcome
    end function

    integer(c_int32_t) function hydrogen_worker_run(worker, max_steps) bind(C)
      import
      type(c_ptr), value :: worker
      integer(c_int64_t), value :: max_steps
    end function

    integer(c_int32_t) function hydrogen_original_size(text, length, bytes) bind(C)
      import
      character(kind=c_char), intent(in) :: text(*)
      integer(c_size_t), value :: length
      integer(c_size_t), intent(inout) :: bytes
    end function

    integer(c_int32_t) function hydrogen_original_init(memory, bytes, text, length, original) &
        bind(C)
      import
      type(c_ptr), value :: memory
      integer(c_size_t), value :: bytes
      character(kind=c_char), intent(in) :: text(*)
      integer(c_size_t), value :: length
      type(c_ptr), intent(inout) :: original
    end function

    integer(c_int32_t) function hydrogen_original_write_inp(original, network, text, size, &
        length) bind(C)
      import
      type(c_ptr), value :: original
      type(c_ptr), value :: network
      character(kind=c_char), intent(inout) :: text(*)
      integer(c_size_t), value :: size
      integer(c_size_t), intent(inout) :: length
    end function

    integer(c_int32_t) function hydrogen_original_write_sized(original, problem, design, &
        links, text, size, length) bind(C)
      import
      type(c_ptr), value :: original
      type(c_ptr), value :: problem
      integer(c_int32_t), intent(in) :: design(*)
      integer(c_int32_t), value :: links
      character(kind=c_char), intent(inout) :: text(*)
      integer(c_size_t), value :: size
      integer(c_size_t), intent(inout) :: length
    end function
  end interface

contains

  ! The text that a call left in a buffer, without its NUL and what follows.
  pure function hydrogen_trim(buffer) result(text)
    character(kind=c_char, len=*), intent(in) :: buffer
    character(kind=c_char, len=index(buffer // c_null_char, c_null_char) - 1) :: text
    text = buffer
  end function
end module
