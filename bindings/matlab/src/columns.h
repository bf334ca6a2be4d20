/* The fields of a network struct, for both directions. In each table, the columns that an _add call
 * takes come first, in the order of its enum. */
#ifndef COLUMNS_H
#define COLUMNS_H

#include "gateway.h"

enum { NODE_KIND, NODE_ELEVATION, TANK_INITIAL, TANK_MIN, TANK_MAX, TANK_CURVE, TANK_DIAMETER };
static const Key NODE_COLUMNS[] = {
    {"kind", HYDROGEN_NODE_KIND, NAMED, "junction reservoir tank "},
    {"elevation_m", HYDROGEN_NODE_ELEVATION_M, REAL, NULL},
    {"initial_level_m", HYDROGEN_TANK_INITIAL_LEVEL_M, OPTIONAL, NULL},
    {"min_level_m", HYDROGEN_TANK_MIN_LEVEL_M, OPTIONAL, NULL},
    {"max_level_m", HYDROGEN_TANK_MAX_LEVEL_M, OPTIONAL, NULL},
    {"volume_curve", HYDROGEN_TANK_VOLUME_CURVE, INDEX, NULL},
    {"diameter_m", HYDROGEN_TANK_DIAMETER_M, OPTIONAL, NULL},
    {"min_volume_m3", HYDROGEN_TANK_MIN_VOLUME_M3, OPTIONAL, NULL},
    {"spills", HYDROGEN_TANK_SPILLS, OPTIONAL, NULL},
    {"head_pattern", HYDROGEN_NODE_HEAD_PATTERN, INDEX, NULL},
    {"emitter_m3s", HYDROGEN_NODE_EMITTER_M3S, REAL, NULL},
    {"x", HYDROGEN_NODE_X, OPTIONAL, NULL},
    {"y", HYDROGEN_NODE_Y, OPTIONAL, NULL}};

enum {
    LINK_FROM,
    LINK_TO,
    LINK_KIND,
    LINK_LENGTH,
    LINK_DIAMETER,
    LINK_ROUGHNESS,
    LINK_CURVE,
    LINK_POWER,
    LINK_FIRST_LOSS = 12
};
static const Key LINK_COLUMNS[] = {
    {"from", HYDROGEN_LINK_FROM_NODE, INDEX, NULL},
    {"to", HYDROGEN_LINK_TO_NODE, INDEX, NULL},
    {"kind", HYDROGEN_LINK_KIND, NAMED, "check_valve_pipe pipe pump prv psv pbv fcv tcv gpv pcv "},
    {"length_m", HYDROGEN_LINK_LENGTH_M, REAL, NULL},
    {"diameter_m", HYDROGEN_LINK_DIAMETER_M, REAL, NULL},
    {"roughness", HYDROGEN_LINK_ROUGHNESS, REAL, NULL},
    {"curve", HYDROGEN_LINK_CURVE, INDEX, NULL},
    {"power_w", HYDROGEN_LINK_POWER_W, REAL, NULL},
    {"minor_loss", HYDROGEN_LINK_MINOR_LOSS, REAL, NULL},
    {"status", HYDROGEN_LINK_STATUS, NAMED, STATUSES},
    {"setting", HYDROGEN_LINK_SETTING, REAL, NULL},
    {"speed_pattern", HYDROGEN_LINK_SPEED_PATTERN, INDEX, NULL},
    {"leak_area_m2_per_m", HYDROGEN_LINK_LEAK_AREA_M2_PER_M, OPTIONAL, NULL},
    {"leak_expansion_m_per_m", HYDROGEN_LINK_LEAK_EXPANSION_M_PER_M, OPTIONAL, NULL},
    {"efficiency_curve", HYDROGEN_LINK_EFFICIENCY_CURVE, INDEX, NULL},
    {"price_per_kwh", HYDROGEN_LINK_PRICE_PER_KWH, OPTIONAL, NULL},
    {"price_pattern", HYDROGEN_LINK_PRICE_PATTERN, INDEX, NULL}};

enum { DEMAND_NODE, DEMAND_BASE, DEMAND_PATTERN };
static const Key DEMAND_COLUMNS[] = {{"node", HYDROGEN_DEMAND_NODE, INDEX, NULL},
                                     {"base_m3s", HYDROGEN_DEMAND_BASE_M3S, REAL, NULL},
                                     {"pattern", HYDROGEN_DEMAND_PATTERN, INDEX, NULL}};

enum {
    CONTROL_LINK,
    CONTROL_STATUS,
    CONTROL_TRIGGER,
    CONTROL_THRESHOLD,
    CONTROL_NODE,
    CONTROL_SETTING
};
static const Key CONTROL_COLUMNS[] = {
    {"link", HYDROGEN_CONTROL_LINK, INDEX, NULL},
    {"status", HYDROGEN_CONTROL_STATUS, NAMED, STATUSES},
    {"trigger", HYDROGEN_CONTROL_TRIGGER, NAMED, "below above elapsed clock "},
    {"threshold", HYDROGEN_CONTROL_THRESHOLD, REAL, NULL},
    {"node", HYDROGEN_CONTROL_NODE, INDEX, NULL},
    {"setting", HYDROGEN_CONTROL_SETTING, REAL, NULL}};

static const Key RULE_COLUMNS[] = {{"priority", HYDROGEN_RULE_PRIORITY, REAL, NULL}};
enum { PREMISE_WIDTH = 5, ACTION_WIDTH = 3 };

enum { VERTEX_LINK, VERTEX_X, VERTEX_Y };
static const Key VERTEX_COLUMNS[] = {{"link", HYDROGEN_VERTEX_LINK, INDEX, NULL},
                                     {"x", HYDROGEN_VERTEX_X, REAL, NULL},
                                     {"y", HYDROGEN_VERTEX_Y, REAL, NULL}};

/* They are set in this order, in which each is valid once those before it are. */
static const Key OPTIONS[] = {
    {"head_loss", HYDROGEN_NETWORK_HEAD_LOSS, NAMED,
     "hazen_williams darcy_weisbach chezy_manning "},
    {"flow_units", HYDROGEN_NETWORK_FLOW_UNITS, NAMED,
     "cfs gpm mgd imgd afd lps lpm mld cmh cmd cms "},
    {"pressure_units", HYDROGEN_NETWORK_PRESSURE_UNITS, NAMED, "psi kpa metres bar feet "},
    {"specific_gravity", HYDROGEN_NETWORK_SPECIFIC_GRAVITY, REAL, NULL},
    {"viscosity_m2s", HYDROGEN_NETWORK_VISCOSITY_M2S, REAL, NULL},
    {"demand_multiplier", HYDROGEN_NETWORK_DEMAND_MULTIPLIER, REAL, NULL},
    {"pressure_driven", HYDROGEN_NETWORK_PRESSURE_DRIVEN, REAL, NULL},
    {"full_demand_pressure_m", HYDROGEN_NETWORK_FULL_DEMAND_PRESSURE_M, REAL, NULL},
    {"no_demand_pressure_m", HYDROGEN_NETWORK_NO_DEMAND_PRESSURE_M, REAL, NULL},
    {"pressure_exponent", HYDROGEN_NETWORK_PRESSURE_EXPONENT, REAL, NULL},
    {"emitter_exponent", HYDROGEN_NETWORK_EMITTER_EXPONENT, REAL, NULL},
    {"emitter_backflow", HYDROGEN_NETWORK_EMITTER_BACKFLOW, REAL, NULL},
    {"check_frequency", HYDROGEN_NETWORK_CHECK_FREQUENCY, REAL, NULL},
    {"max_check", HYDROGEN_NETWORK_MAX_CHECK, REAL, NULL},
    {"hydraulic_step_s", HYDROGEN_NETWORK_HYDRAULIC_STEP_S, REAL, NULL},
    {"pattern_step_s", HYDROGEN_NETWORK_PATTERN_STEP_S, REAL, NULL},
    {"pattern_start_s", HYDROGEN_NETWORK_PATTERN_START_S, REAL, NULL},
    {"report_step_s", HYDROGEN_NETWORK_REPORT_STEP_S, REAL, NULL},
    {"report_start_s", HYDROGEN_NETWORK_REPORT_START_S, REAL, NULL},
    {"rule_step_s", HYDROGEN_NETWORK_RULE_STEP_S, REAL, NULL},
    {"start_clock_s", HYDROGEN_NETWORK_START_CLOCK_S, REAL, NULL},
    {"duration_s", HYDROGEN_NETWORK_DURATION_S, REAL, NULL},
    {"pump_efficiency", HYDROGEN_NETWORK_PUMP_EFFICIENCY, REAL, NULL},
    {"price_per_kwh", HYDROGEN_NETWORK_PRICE_PER_KWH, REAL, NULL},
    {"price_pattern", HYDROGEN_NETWORK_PRICE_PATTERN, INDEX, NULL},
    {"demand_charge_per_kw", HYDROGEN_NETWORK_DEMAND_CHARGE_PER_KW, REAL, NULL}};

#endif
