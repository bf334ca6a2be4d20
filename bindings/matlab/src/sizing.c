/* The commands about a sizing problem. In MATLAB a design is a row, with 0 for HYDROGEN_NONE. */
#include <time.h>

#include "gateway.h"

static const Key LIMITS[] = {{"min_pressure_m", HYDROGEN_PROBLEM_MIN_PRESSURE_M, REAL, NULL},
                             {"max_pressure_m", HYDROGEN_PROBLEM_MAX_PRESSURE_M, REAL, NULL},
                             {"max_velocity_ms", HYDROGEN_PROBLEM_MAX_VELOCITY_MS, REAL, NULL},
                             {"demand_nodes_only", HYDROGEN_PROBLEM_DEMAND_NODES_ONLY, REAL, NULL},
                             {"tanks_recover", HYDROGEN_PROBLEM_TANKS_RECOVER, REAL, NULL},
                             {"min_resilience", HYDROGEN_PROBLEM_MIN_RESILIENCE, REAL, NULL},
                             {"duration_s", HYDROGEN_PROBLEM_DURATION_S, REAL, NULL}};

static const Key NODE_LIMITS[] = {
    {"node_min_pressure_m", HYDROGEN_NODE_MIN_PRESSURE_M, OPTIONAL, NULL},
    {"node_max_pressure_m", HYDROGEN_NODE_MAX_PRESSURE_M, OPTIONAL, NULL}};

static const Key CATALOGUE[] = {{"diameter_m", HYDROGEN_TYPE_DIAMETER_M, REAL, NULL},
                                {"roughness", HYDROGEN_TYPE_ROUGHNESS, REAL, NULL},
                                {"cost_per_m", HYDROGEN_TYPE_COST_PER_M, REAL, NULL}};

static const Key SETTINGS[] = {{"seed", HYDROGEN_SETTING_SEED, REAL, NULL},
                               {"effort", HYDROGEN_SETTING_EFFORT, REAL, NULL},
                               {"memory_bytes", HYDROGEN_SETTING_MEMORY_BYTES, REAL, NULL}};

static const Key OPTIMIZE_SETTINGS[] = {
    {"method", HYDROGEN_SETTING_METHOD, NAMED, "anneal ils "},
    {"ils_iterations", HYDROGEN_SETTING_ILS_ITERATIONS, REAL, NULL},
    {"ils_perturbation", HYDROGEN_SETTING_ILS_PERTURBATION, REAL, NULL}};

static const Key PARETO_SETTINGS[] = {{"points", HYDROGEN_SETTING_FRONT_POINTS, REAL, NULL}};

typedef struct {
    const hydrogen_network *network;
    hydrogen_problem *problem;
    Fields options;
    int32_t nodes, links;
} Sizing;

SETTERS(problem)

static hydrogen_problem *new_problem(const hydrogen_network *network, Fields *options,
                                     int32_t extra_flows) {
    Fields catalogue = open_struct(take(options, "catalogue"), "options.catalogue");
    const int32_t types = length_of(take(&catalogue, "diameter_m"));
    if (catalogue.array && types == 0) refuse("options.catalogue.diameter_m is missing");
    const double *columns[COUNT(CATALOGUE)];
    for (size_t i = 0; i < COUNT(CATALOGUE); i++)
        columns[i] = need_column(&catalogue, CATALOGUE[i], types);
    close_struct(&catalogue);

    const hydrogen_skeleton *skeleton = analyse(network);
    hydrogen_problem *problem;
    size_t bytes;
    if (types > HYDROGEN_MAX_TYPES)
        refuse("options.catalogue has more than %d types", HYDROGEN_MAX_TYPES);
    check(NULL, hydrogen_problem_size(skeleton, types, extra_flows, &bytes), "options.catalogue");
    for (int32_t type = 0; type < types; type++)
        if (!(columns[0][type] > 0 && columns[1][type] > 0 && columns[2][type] >= 0))
            refuse(
                "options.catalogue, row %d: the diameter and roughness must be positive, and the cost "
                "not negative",
                type + 1);
    void *memory = block(bytes, 1);
    check(memory,
          hydrogen_problem_init(memory, bytes, skeleton, columns[0], columns[1],
                                columns[2], types, extra_flows, &problem),
          "options.catalogue");
    return problem;
}

/* The option lists links by index, or is a logical mask of them. */
static void set_roles(Sizing *s, const char *name, int32_t role, bool *is_fixed) {
    const mxArray *array = take(&s->options, name);
    const char *path = path_of(&s->options, name);
    const Numbers given = to_numbers(array, path);
    const bool is_mask = array && mxIsLogical(array);
    if (is_mask && given.count != s->links)
        refuse("%s has %d values, but must have %d", path, given.count, s->links);
    for (int32_t i = 0; i < given.count; i++) {
        if (is_mask && !given.values[i]) continue;
        const int32_t link = is_mask ? i + 1 : to_index(given.values[i], path);
        check(s->problem, hydrogen_problem_set_value(s->problem, HYDROGEN_LINK_ROLE, link, role),
              "%s, link %d", path, link < 0 ? 0 : link);
        if (role == HYDROGEN_FIXED) is_fixed[link - 1] = true;
        else if (is_fixed[link - 1]) refuse("link %d is both fixed and optional", link);
    }
}

static void set_groups(Sizing *s) {
    const mxArray *groups = take(&s->options, "groups");
    for (int32_t group = 0; group < length_of(groups); group++) {
        const char *path = "options.groups";
        const Numbers links = to_numbers(cell_at(groups, group, length_of(groups), path), path);
        for (int32_t i = 1; i < links.count; i++)
            check(s->problem,
                  hydrogen_problem_group(s->problem, to_index(links.values[0], path),
                                         to_index(links.values[i], path)),
                  "%s{%d}", path, group + 1);
    }
}

static void add_load_case(Sizing *s, Fields load) {
    const int32_t count = length_of(take(&load, "nodes"));
    const double *indices = need_column(&load, (Key){"nodes", 0, INDEX, NULL}, count ? count : 1);
    const double *flows_m3s = need_column(&load, (Key){"flows_m3s", 0, REAL, NULL}, count);
    const double min_pressure_m = *need_column(&load, (Key){"min_pressure_m", 0, REAL, NULL}, 1);
    close_struct(&load);
    int32_t *nodes = block((size_t)count, sizeof *nodes);
    for (int32_t i = 0; i < count; i++) nodes[i] = (int32_t)indices[i];
    check(s->problem,
          hydrogen_problem_add_load_case(s->problem, min_pressure_m, nodes, flows_m3s, count),
          "%s(%d)", load.path, (int)load.element + 1);
}

/* Reads the options that state the problem, and leaves the others to the caller. */
static Sizing open_sizing(const mxArray *net, const mxArray *options) {
    Sizing s = {.network = to_network(net), .options = open_struct(options, "options")};
    s.nodes = count_of(s.network, HYDROGEN_ITEM_NODE);
    s.links = count_of(s.network, HYDROGEN_ITEM_LINK);
    const mxArray *loads = take(&s.options, "load_cases");
    const int32_t load_count = struct_count(loads, "options.load_cases");
    double extra_flows = 0;
    for (int32_t i = 0; i < load_count; i++)
        extra_flows += length_of(mxGetField(loads, i, "nodes"));
    s.problem =
        new_problem(s.network, &s.options, to_int(extra_flows, "the size of options.load_cases"));

    set_keys(&s.options, LIMITS, COUNT(LIMITS), s.problem, set_int, set_real);
    for (const Key *key = NODE_LIMITS; key < NODE_LIMITS + COUNT(NODE_LIMITS); key++) {
        const double *limits_m = take_column(&s.options, *key, s.nodes);
        for (int32_t node = 0; limits_m && node < s.nodes; node++)
            if (!isnan(limits_m[node]))
                check(s.problem,
                      hydrogen_problem_set_value(s.problem, key->key, node + 1, limits_m[node]),
                      "options.%s(%d)", key->name, node + 1);
    }
    bool *is_fixed = memset(block((size_t)s.links, sizeof(bool)), 0, s.links * sizeof(bool));
    set_roles(&s, "fixed", HYDROGEN_FIXED, is_fixed);
    set_roles(&s, "optional", HYDROGEN_OPTIONAL, is_fixed);
    set_groups(&s);
    for (int32_t i = 0; i < load_count; i++)
        add_load_case(&s, open_element(loads, i, "options.load_cases"));
    return s;
}

static int32_t *to_designs(const Sizing *s, const mxArray *array, const char *path) {
    const Numbers rows = to_rows(array, s->links, path);
    int32_t *designs = block((size_t)rows.count, sizeof *designs);
    for (int32_t i = 0; i < rows.count; i++) designs[i] = to_index(rows.values[i], path);
    return designs;
}

static int32_t *to_design(const Sizing *s, const mxArray *array, const char *path) {
    if (length_of(array) != s->links)
        refuse("%s must be a row of %d values, one for each link", path, s->links);
    return to_designs(s, array, path);
}

static void put_design(const Sizing *s, const int32_t *design, mxArray *matrix, size_t row) {
    double *values = mxGetPr(matrix);
    for (int32_t link = 0; link < s->links; link++)
        values[link * mxGetM(matrix) + row] = design[link] == HYDROGEN_NONE ? 0 : design[link];
}

static mxArray *catalogue_table(const Sizing *s) {
    mxArray *table = new_struct();
    int64_t types;
    must(hydrogen_problem_get_int(s->problem, HYDROGEN_PROBLEM_TYPES, &types));
    for (const Key *key = CATALOGUE; key < CATALOGUE + COUNT(CATALOGUE); key++) {
        double *values =
            mxGetPr(put(table, key->name, mxCreateDoubleMatrix((mwSize)types, 1, mxREAL)));
        must(hydrogen_problem_get_values(s->problem, key->key, 1, (int32_t)types, values));
    }
    return table;
}

/* The columns of net.links that a design changes. */
static mxArray *sized_links(const Sizing *s, const int32_t *design) {
    const Key keys[] = {{"diameter_m", HYDROGEN_LINK_DIAMETER_M, REAL, NULL},
                        {"roughness", HYDROGEN_LINK_ROUGHNESS, REAL, NULL},
                        {"status", HYDROGEN_LINK_STATUS, NAMED, STATUSES}};
    mxArray *table = new_struct();
    double *values = block((size_t)s->links, sizeof *values);
    for (const Key *key = keys; key < keys + COUNT(keys); key++) {
        check(NULL,
              hydrogen_problem_get_sized_values(s->problem, key->key, design, s->links, values),
              "design");
        put(table, key->name, from_column(*key, values, s->links));
    }
    return table;
}

static hydrogen_evaluator *new_evaluator(const Sizing *s) {
    hydrogen_evaluator *evaluator;
    size_t bytes;
    must(hydrogen_evaluator_size(s->problem, &bytes));
    must(hydrogen_evaluator_init(block(bytes, 1), bytes, s->problem, &evaluator));
    return evaluator;
}

static mxArray *margins_struct(const Sizing *s, hydrogen_evaluator *evaluator,
                               const int32_t *design) {
    const Key keys[] = {{"min_pressure_m", HYDROGEN_MARGIN_MIN_PRESSURE_M, REAL, NULL},
                        {"max_pressure_m", HYDROGEN_MARGIN_MAX_PRESSURE_M, REAL, NULL},
                        {"max_velocity_ms", HYDROGEN_MARGIN_MAX_VELOCITY_MS, REAL, NULL},
                        {"tank_level_m", HYDROGEN_MARGIN_TANK_LEVEL_M, REAL, NULL}};
    mxArray *margins = new_struct();
    for (const Key *key = keys; key < keys + COUNT(keys); key++) {
        const int32_t rows = key->key == HYDROGEN_MARGIN_MAX_VELOCITY_MS ? s->links : s->nodes;
        double *values = mxGetPr(put(margins, key->name, mxCreateDoubleMatrix(rows, 1, mxREAL)));
        must(hydrogen_evaluator_get_margins(evaluator, key->key, design, s->links, values, rows));
    }
    return margins;
}

/* Whether a twentieth of a second has gone by since `*last`, which then becomes now. */
static bool is_time_to_poll(clock_t *last) {
    if (clock() - *last < CLOCKS_PER_SEC / 20) return false;
    *last = clock();
    return true;
}

/* NaN until the search has a design. */
static double search_value(const hydrogen_search *search, int32_t key) {
    double value = NAN;
    const int32_t status = hydrogen_search_get_real(search, key, &value);
    if (status != HYDROGEN_ERROR_OUT_OF_ORDER) must(status);
    return value;
}

static mxArray *progress_struct(const hydrogen_search *search) {
    mxArray *progress = new_struct();
    put_real(progress, "cost", search_value(search, HYDROGEN_SEARCH_COST));
    put_real(progress, "violation", search_value(search, HYDROGEN_SEARCH_VIOLATION));
    put_real(progress, "solves", search_value(search, HYDROGEN_SEARCH_SOLVES));
    put_real(progress, "progress", search_value(search, HYDROGEN_SEARCH_PROGRESS));
    return progress;
}

/* Runs a search with the options that are left, and puts what all searches report in `result`. */
static hydrogen_search *run_search(Sizing *s, const mxArray *poll, mxArray *result) {
    set_keys(&s->options, SETTINGS, COUNT(SETTINGS), s->problem, set_int, set_real);
    const mxArray *start = take(&s->options, "start");
    close_struct(&s->options);
    hydrogen_search *search;
    hydrogen_worker *worker;
    size_t bytes;
    check(NULL, hydrogen_search_size(s->problem, &bytes), "options");
    check(NULL, hydrogen_search_init(block(bytes, 1), bytes, s->problem, &search), "options");
    if (start)
        check(search,
              hydrogen_search_start_from(search, to_design(s, start, "options.start"), s->links),
              "options.start");
    must(hydrogen_worker_size(search, &bytes));
    must(hydrogen_worker_init(block(bytes, 1), bytes, search, &worker));

    int32_t outcome = HYDROGEN_RUNNING;
    bool stops = false;
    clock_t last_poll = clock();
    /* Even a search that is told to stop goes on until it has a design. */
    while (outcome != HYDROGEN_FINISHED &&
           (!stops || isnan(search_value(search, HYDROGEN_SEARCH_COST)))) {
        check(search, hydrogen_search_run(search, worker, 64, &outcome), "search");
        if (is_time_to_poll(&last_poll)) stops |= should_stop(poll, progress_struct(search));
    }
    put(result, "feasible",
        mxCreateLogicalScalar(search_value(search, HYDROGEN_SEARCH_VIOLATION) == 0));
    put(result, "finished", mxCreateLogicalScalar(outcome == HYDROGEN_FINISHED));
    put_real(result, "solves", search_value(search, HYDROGEN_SEARCH_SOLVES));
    put(result, "catalogue", catalogue_table(s));
    return search;
}

/* Takes a network, the options and a poll. */
mxArray *optimize_command(const mxArray *const *arguments) {
    Sizing s = open_sizing(arguments[0], arguments[1]);
    set_keys(&s.options, OPTIMIZE_SETTINGS, COUNT(OPTIMIZE_SETTINGS), s.problem, set_int, set_real);
    mxArray *result = new_struct();
    const hydrogen_search *search = run_search(&s, arguments[2], result);
    int32_t *design = block((size_t)s.links, sizeof *design);
    must(hydrogen_search_get_design(search, design, s.links));
    put_real(result, "cost", search_value(search, HYDROGEN_SEARCH_COST));
    put_real(result, "violation", search_value(search, HYDROGEN_SEARCH_VIOLATION));
    put(result, "optimal",
        mxCreateLogicalScalar(search_value(search, HYDROGEN_SEARCH_IS_OPTIMAL) != 0));
    put_design(&s, design, put(result, "design", mxCreateDoubleMatrix(1, s.links, mxREAL)), 0);
    put(result, "margins", margins_struct(&s, new_evaluator(&s), design));
    put(result, "network", sized_links(&s, design));
    return result;
}

/* Takes a network, the options and a poll. */
mxArray *pareto_command(const mxArray *const *arguments) {
    Sizing s = open_sizing(arguments[0], arguments[1]);
    must(hydrogen_problem_set_int(s.problem, HYDROGEN_SETTING_METHOD, HYDROGEN_METHOD_FRONT));
    set_keys(&s.options, PARETO_SETTINGS, COUNT(PARETO_SETTINGS), s.problem, set_int, set_real);
    mxArray *result = new_struct();
    const hydrogen_search *search = run_search(&s, arguments[2], result);
    const int32_t points = (int32_t)search_value(search, HYDROGEN_SEARCH_FRONT_POINTS);
    double *costs = mxGetPr(put(result, "cost", mxCreateDoubleMatrix(points, 1, mxREAL)));
    double *resiliences =
        mxGetPr(put(result, "resilience", mxCreateDoubleMatrix(points, 1, mxREAL)));
    mxArray *designs = put(result, "designs", mxCreateDoubleMatrix(points, s.links, mxREAL));
    int32_t *design = block((size_t)s.links, sizeof *design);
    for (int32_t point = 0; point < points; point++) {
        must(hydrogen_search_get_front_point(search, point + 1, design, s.links, &costs[point],
                                             &resiliences[point]));
        put_design(&s, design, designs, (size_t)point);
    }
    return result;
}

/* Takes a network, the designs, the options and a poll. */
mxArray *evaluate_command(const mxArray *const *arguments) {
    Sizing s = open_sizing(arguments[0], arguments[2]);
    close_struct(&s.options);
    const int32_t *designs = to_designs(&s, arguments[1], "designs");
    const int32_t count = length_of(arguments[1]) ? (int32_t)mxGetM(arguments[1]) : 0;
    hydrogen_evaluator *evaluator = new_evaluator(&s);
    mxArray *result = new_struct();
    double *costs = mxGetPr(put(result, "cost", mxCreateDoubleMatrix(count, 1, mxREAL)));
    double *violations = mxGetPr(put(result, "violation", mxCreateDoubleMatrix(count, 1, mxREAL)));
    double *resiliences =
        mxGetPr(put(result, "resilience", mxCreateDoubleMatrix(count, 1, mxREAL)));
    clock_t last_poll = clock();
    for (int32_t first = 0, slice; first < count; first += slice) {
        int32_t location = 0;
        slice = count - first < 32 ? count - first : 32;
        const int32_t status =
            hydrogen_evaluator_run(evaluator, designs + (size_t)first * s.links, s.links, slice,
                                   costs + first, violations + first, resiliences + first);
        if (status != HYDROGEN_OK) must(hydrogen_error_location(evaluator, &location));
        check(evaluator, status, "designs, row %d", first + location);
        if (is_time_to_poll(&last_poll)) should_stop(arguments[3], new_struct());
    }
    put(result, "catalogue", catalogue_table(&s));
    return result;
}

/* Takes a network, a design and the options. */
mxArray *apply_command(const mxArray *const *arguments) {
    Sizing s = open_sizing(arguments[0], arguments[2]);
    close_struct(&s.options);
    return sized_links(&s, to_design(&s, arguments[1], "design"));
}
