/* The commands that make a network and measure one. */
#include "gateway.h"

static const Key PARAMETERS[] = {
    {"seed", HYDROGEN_GENERATOR_SEED, REAL, NULL},
    {"reservoirs", HYDROGEN_GENERATOR_RESERVOIRS, REAL, NULL},
    {"tanks", HYDROGEN_GENERATOR_TANKS, REAL, NULL},
    {"pumps", HYDROGEN_GENERATOR_PUMPS, REAL, NULL},
    {"inter_cluster_pipes", HYDROGEN_GENERATOR_INTER_CLUSTER_PIPES, REAL, NULL},
    {"duration_h", HYDROGEN_GENERATOR_DURATION_H, REAL, NULL},
    {"min_pressure_m", HYDROGEN_GENERATOR_MIN_PRESSURE_M, REAL, NULL},
    {"roughness", HYDROGEN_GENERATOR_ROUGHNESS, REAL, NULL},
    {"mean_elevation_m", HYDROGEN_GENERATOR_MEAN_ELEVATION_M, REAL, NULL},
    {"elevation_deviation_m", HYDROGEN_GENERATOR_ELEVATION_DEVIATION_M, REAL, NULL},
    {"hill_spacing_m", HYDROGEN_GENERATOR_HILL_SPACING_M, REAL, NULL},
    {"demand_rule", HYDROGEN_GENERATOR_DEMAND_RULE, NAMED, "single_category mixed_categories "},
    {"population", HYDROGEN_GENERATOR_POPULATION, REAL, NULL},
    {"consumption_lpd", HYDROGEN_GENERATOR_CONSUMPTION_LPD, REAL, NULL},
    {"min_diameter_mm", HYDROGEN_GENERATOR_MIN_DIAMETER_MM, REAL, NULL},
    {"zone_height_m", HYDROGEN_GENERATOR_ZONE_HEIGHT_M, REAL, NULL},
    {"age_years", HYDROGEN_GENERATOR_AGE_YEARS, REAL, NULL},
    {"demand_growth", HYDROGEN_GENERATOR_DEMAND_GROWTH, REAL, NULL}};

static const Key CLUSTER_KEYS[] = {
    {"x_m", HYDROGEN_CLUSTER_X_M, REAL, NULL},
    {"y_m", HYDROGEN_CLUSTER_Y_M, REAL, NULL},
    {"min_radius_m", HYDROGEN_CLUSTER_MIN_RADIUS_M, REAL, NULL},
    {"max_radius_m", HYDROGEN_CLUSTER_MAX_RADIUS_M, REAL, NULL},
    {"radius_exponent", HYDROGEN_CLUSTER_RADIUS_EXPONENT, REAL, NULL},
    {"meshedness", HYDROGEN_CLUSTER_MESHEDNESS, REAL, NULL},
    {"loops", HYDROGEN_CLUSTER_LOOPS, REAL, NULL},
    {"dead_ends", HYDROGEN_CLUSTER_DEAD_ENDS, REAL, NULL},
    {"pipe_length_m", HYDROGEN_CLUSTER_PIPE_LENGTH_M, REAL, NULL}};

static const Key USERS_KEYS[] = {{"share", HYDROGEN_USERS_SHARE, REAL, NULL},
                                 {"base_load_m3h", HYDROGEN_USERS_BASE_LOAD_M3H, REAL, NULL},
                                 {"per_km", HYDROGEN_USERS_PER_KM, REAL, NULL}};

static const Key SHORTFALLS[] = {{"missing_loops", HYDROGEN_GENERATOR_MISSING_LOOPS, REAL, NULL},
                                 {"missing_pipes", HYDROGEN_GENERATOR_MISSING_PIPES, REAL, NULL},
                                 {"excess_head_m", HYDROGEN_GENERATOR_EXCESS_HEAD_M, REAL, NULL},
                                 {"missing_dead_ends", HYDROGEN_GENERATOR_MISSING_DEAD_ENDS, REAL, NULL}};

SETTERS(generator)

/* Sets the keys of one cluster or category, which are the last of its fields to be read. */
static void set_item(hydrogen_generator *generator, Fields *item, const Key *keys, size_t count,
                     int32_t index) {
    for (const Key *key = keys; key < keys + count; key++) {
        const double *value = take_column(item, *key, 1);
        if (value)
            check(generator, hydrogen_generator_set_value(generator, key->key, index, *value),
                  "%s(%d).%s", item->path, (int)item->element + 1, key->name);
    }
    close_struct(item);
}

static void add_cluster(hydrogen_generator *generator, Fields cluster, int32_t index) {
    const Key key = {"kind", 0, NAMED, " rural dense urban streets "};
    const double kind = *need_column(&cluster, key, 1);
    const double nodes = *need_column(&cluster, (Key){"nodes", 0, REAL, NULL}, 1);
    check(generator,
          hydrogen_generator_add_cluster(generator, (int32_t)kind, to_int(nodes, "clusters.nodes")),
          "clusters(%d)", index);
    set_item(generator, &cluster, CLUSTER_KEYS, COUNT(CLUSTER_KEYS), index);
}

static void set_users(hydrogen_generator *generator, Fields users) {
    const Key key = {"category", 0, NAMED, "residential industry commercial public energy "};
    const int32_t category = (int32_t)*need_column(&users, key, 1);
    const Numbers factors = to_numbers(take(&users, "pattern"), "options.users.pattern");
    if (factors.count > 0)
        check(generator,
              hydrogen_generator_set_pattern(generator, category, factors.values, factors.count),
              "options.users.pattern");
    set_item(generator, &users, USERS_KEYS, COUNT(USERS_KEYS), category);
}

/* `what` is the clusters, or the number of a network of the library. */
static hydrogen_generator *new_generator(const mxArray *what, char *name, size_t name_size) {
    const bool is_instance = mxIsNumeric(what) && length_of(what) == 1;
    const int32_t most_in_library = 16, clusters = is_instance ? 0 : struct_count(what, "clusters");
    const int32_t room = is_instance ? most_in_library : clusters;
    hydrogen_generator *generator;
    size_t bytes;
    must(hydrogen_generator_size(room, &bytes));
    must(hydrogen_generator_init(block(bytes, 1), bytes, room, 1, &generator));
    if (is_instance) {
        const int32_t instance = to_int(*to_numbers(what, "the instance").values, "the instance");
        check(generator, hydrogen_generator_load_instance(generator, instance, name, name_size),
              "instance %d", instance);
    }
    for (int32_t i = 0; i < clusters; i++)
        add_cluster(generator, open_element(what, i, "clusters"), i + 1);
    return generator;
}

static void set_like(hydrogen_generator *generator, Fields *options) {
    const mxArray *like = take(options, "like");
    if (!like) return;
    const hydrogen_network *network = to_network(like);
    const double *nodes = take_column(options, (Key){"nodes", 0, REAL, NULL}, 1);
    size_t bytes;
    must(hydrogen_generator_like_size(network, &bytes));
    check(generator,
          hydrogen_generator_set_like(generator, network, nodes ? to_int(*nodes, "options.nodes") : 0,
                                      block(bytes, 1), bytes),
          "options.like");
}

/* Takes the clusters or an instance, and the options. Gives `net` and `report`. */
mxArray *generate_command(const mxArray *const *arguments) {
    char name[32] = "";
    hydrogen_generator *generator = new_generator(arguments[0], name, sizeof name);
    Fields options = open_struct(arguments[1], "options");
    set_keys(&options, PARAMETERS, COUNT(PARAMETERS), generator, set_int, set_real);
    const mxArray *users = take(&options, "users");
    for (int32_t i = 0; i < struct_count(users, "options.users"); i++)
        set_users(generator, open_element(users, i, "options.users"));
    set_like(generator, &options);
    close_struct(&options);

    int32_t capacity[HYDROGEN_CAPACITY_LENGTH];
    hydrogen_network *network;
    size_t bytes, scratch_bytes;
    check(generator, hydrogen_generator_plan(generator, capacity, COUNT(capacity), &scratch_bytes),
          "generate");
    must(hydrogen_network_size(capacity, COUNT(capacity), &bytes));
    must(hydrogen_network_init(block(bytes, 1), bytes, capacity, COUNT(capacity), 1, &network));
    check(generator,
          hydrogen_generator_run(generator, network, block(scratch_bytes, 1), scratch_bytes),
          "generate");

    mxArray *result = new_struct(), *report = put(result, "report", new_struct());
    put(report, "name", from_text(name, strlen(name)));
    for (const Key *key = SHORTFALLS; key < SHORTFALLS + COUNT(SHORTFALLS); key++) {
        double value;
        must(hydrogen_generator_get_real(generator, key->key, &value));
        put_real(report, key->name, value);
    }
    put(put(result, "net", from_network(network)), "source", from_bytes("", 0));
    return result;
}

/* Takes a network. */
mxArray *metrics_command(const mxArray *const *arguments) {
    /* In the order of their keys. */
    static const char *const names[] = {"nodes",           "junctions",       "reservoirs",
                                        "tanks",           "links",           "pipes",
                                        "pumps",           "valves",          "total_length_m",
                                        "median_length_m", "base_demand_m3s", "components",
                                        "loops",           "meshedness",      "link_density",
                                        "mean_degree",     "max_degree",      "dead_ends",
                                        "bridges",         "clustering",      "mean_path_length",
                                        "diameter",        "paths_sampled"};
    const hydrogen_network *network = to_network(arguments[0]);
    hydrogen_metrics *metrics;
    size_t bytes;
    must(hydrogen_metrics_size(network, &bytes));
    must(hydrogen_metrics_init(block(bytes, 1), bytes, network, &metrics));

    mxArray *result = new_struct();
    double value, degree_counts[6];
    for (size_t i = 0; i < COUNT(names); i++) {
        must(hydrogen_metrics_get_real(metrics, HYDROGEN_METRIC_NODES + (int32_t)i, &value));
        put_real(result, names[i], value);
    }
    for (size_t i = 0; i < COUNT(degree_counts); i++)
        must(hydrogen_metrics_get_real(metrics, HYDROGEN_METRIC_NODES_OF_DEGREE + (int32_t)i,
                                       &degree_counts[i]));
    put(result, "degree_counts", from_rows(degree_counts, 1, COUNT(degree_counts)));
    return result;
}
