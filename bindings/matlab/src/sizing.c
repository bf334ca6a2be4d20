/* The commands about a sizing problem. In MATLAB a design is a row, with 0 for HYDROGEN_NONE. */
#include "gateway.h"

static const Key SETTINGS[] = {{"seed", HYDROGEN_SETTING_SEED, REAL, NULL},
                               {"effort", HYDROGEN_SETTING_EFFORT, REAL, NULL},
                               {"memory_bytes", HYDROGEN_SETTING_MEMORY_BYTES, REAL, NULL}};

static const Key OPTIMIZE_SETTINGS[] = {
    {"method", HYDROGEN_SETTING_METHOD, NAMED, "anneal ils "},
    {"ils_iterations", HYDROGEN_SETTING_ILS_ITERATIONS, REAL, NULL},
    {"ils_perturbation", HYDROGEN_SETTING_ILS_PERTURBATION, REAL, NULL}};

static const Key PARETO_SETTINGS[] = {{"points", HYDROGEN_SETTING_FRONT_POINTS, REAL, NULL}};

static const Key MARGINS[] = {
    {"min_pressure_m", HYDROGEN_MARGIN_MIN_PRESSURE_M, REAL, NULL},
    {"max_pressure_m", HYDROGEN_MARGIN_MAX_PRESSURE_M, REAL, NULL},
    {"max_velocity_ms", HYDROGEN_MARGIN_MAX_VELOCITY_MS, REAL, NULL},
    {"tank_level_m", HYDROGEN_MARGIN_TANK_LEVEL_M, REAL, NULL},
    {"max_gradient_m_per_km", HYDROGEN_MARGIN_MAX_GRADIENT_M_PER_KM, REAL, NULL},
    {"min_velocity_ms", HYDROGEN_MARGIN_MIN_VELOCITY_MS, REAL, NULL},
    {"min_diameter_m", HYDROGEN_MARGIN_MIN_DIAMETER_M, REAL, NULL},
    {"pressure_rating_m", HYDROGEN_MARGIN_PRESSURE_RATING_M, REAL, NULL},
    {"min_resilience", HYDROGEN_MARGIN_MIN_RESILIENCE, REAL, NULL}};

static const char CAUTIONS[] =
    " no_solution cut_off tank_dry negative_pressure later_low_pressure later_high_pressure "
    "later_velocity pump_low_flow pump_high_flow high_velocity bottleneck ";

static const Key FINDING_COLUMNS[] = {{"node", HYDROGEN_FINDING_NODE, INDEX, NULL},
                                      {"link", HYDROGEN_FINDING_LINK, INDEX, NULL},
                                      {"scenario", HYDROGEN_FINDING_SCENARIO, INDEX, NULL},
                                      {"time_s", HYDROGEN_FINDING_TIME_S, REAL, NULL},
                                      {"value", HYDROGEN_FINDING_VALUE, REAL, NULL},
                                      {"bound", HYDROGEN_FINDING_BOUND, REAL, NULL},
                                      {"margin", HYDROGEN_FINDING_MARGIN, REAL, NULL}};

static const Key OPTION_COLUMNS[] = {{"choice", HYDROGEN_OPTION_CHOICE, NAMED, CHOICES},
                                     {"type", HYDROGEN_OPTION_TYPE, INDEX, NULL},
                                     {"diameter_m", HYDROGEN_OPTION_DIAMETER_M, REAL, NULL},
                                     {"roughness", HYDROGEN_OPTION_ROUGHNESS, REAL, NULL},
                                     {"cost", HYDROGEN_OPTION_COST, REAL, NULL}};

SETTERS(problem)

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
    for (const Key *key = CATALOGUE; key < CATALOGUE + (s->has_choices ? TYPE_COLUMNS : PIPE_COLUMNS);
         key++) {
        double *values =
            mxGetPr(put(table, key->name, mxCreateDoubleMatrix((mwSize)types, 1, mxREAL)));
        must(hydrogen_problem_get_values(s->problem, key->key, 1, (int32_t)types, values));
    }
    return table;
}

/* The network as a design would build it. */
static mxArray *built_network(const Sizing *s, const int32_t *design) {
    hydrogen_network *network;
    size_t bytes;
    check(NULL, hydrogen_problem_apply_size(s->problem, design, s->links, &bytes), "design");
    must(hydrogen_problem_apply(block(bytes, 1), bytes, s->problem, design, s->links, &network));
    return from_network(network);
}

/* The option that `design` has for each link or, if that is null, every option of `link`. */
static mxArray *options_table(const Sizing *s, const int32_t *design, int32_t link) {
    double count = s->links;
    if (!design) must(hydrogen_problem_get_values(s->problem, HYDROGEN_LINK_OPTIONS, link, 1, &count));
    const int32_t rows = (int32_t)count;
    double *values = block((size_t)rows, sizeof *values);
    mxArray *table = new_struct();
    for (const Key *key = OPTION_COLUMNS; key < OPTION_COLUMNS + COUNT(OPTION_COLUMNS); key++) {
        must(design ? hydrogen_problem_get_sized_values(s->problem, key->key, design, rows, values)
                    : hydrogen_problem_get_options(s->problem, key->key, link, 1, rows, values));
        for (int32_t row = 0; key->form == NAMED && row < rows; row++) values[row] = ilogb(values[row]);
        put(table, key->name, from_column(*key, values, rows));
    }
    return table;
}

/* What the values of a design stand for. */
static void put_catalogue(const Sizing *s, mxArray *result) {
    put(result, "catalogue", catalogue_table(s));
    if (!s->has_choices) return;
    mxArray *cells = put(result, "options", mxCreateCellMatrix(s->links, 1));
    for (int32_t link = 1; link <= s->links; link++)
        mxSetCell(cells, link - 1, options_table(s, NULL, link));
}

static hydrogen_evaluator *new_evaluator(const Sizing *s) {
    hydrogen_evaluator *evaluator;
    size_t bytes;
    must(hydrogen_evaluator_size(s->problem, &bytes));
    must(hydrogen_evaluator_init(block(bytes, 1), bytes, s->problem, &evaluator));
    return evaluator;
}

static double review_value(const hydrogen_review *review, int32_t key) {
    double value;
    must(hydrogen_review_get_real(review, key, &value));
    return value;
}

static mxArray *name_of_limit(double kind) {
    const char *name = kind == HYDROGEN_UNSOLVED ? "unsolved" : "";
    for (const Key *key = MARGINS; key < MARGINS + COUNT(MARGINS); key++)
        if (key->key == kind) name = key->name;
    return from_text(name, strlen(name));
}

static mxArray *findings_table(const hydrogen_review *review, int32_t which) {
    const int32_t rows = (int32_t)review_value(review, which);
    double *values = block((size_t)rows, sizeof *values);
    mxArray *table = new_struct(), *kinds = put(table, "kind", mxCreateCellMatrix(rows, 1));
    must(hydrogen_review_get_values(review, which, HYDROGEN_FINDING_KIND, 1, rows, values));
    for (int32_t row = 0; row < rows; row++)
        mxSetCell(kinds, row,
                  which == HYDROGEN_REVIEW_LIMITS ? name_of_limit(values[row])
                                                  : from_name(CAUTIONS, values[row]));
    for (const Key *key = FINDING_COLUMNS; key < FINDING_COLUMNS + COUNT(FINDING_COLUMNS); key++) {
        must(hydrogen_review_get_values(review, which, key->key, 1, rows, values));
        put(table, key->name, from_column(*key, values, rows));
    }
    return table;
}

static mxArray *margins_struct(const Sizing *s, const int32_t *design) {
    hydrogen_evaluator *evaluator = new_evaluator(s);
    mxArray *margins = new_struct();
    for (const Key *key = MARGINS; key < MARGINS + COUNT(MARGINS); key++) {
        const bool is_by_node = key->key == HYDROGEN_MARGIN_MIN_PRESSURE_M ||
                                key->key == HYDROGEN_MARGIN_MAX_PRESSURE_M ||
                                key->key == HYDROGEN_MARGIN_TANK_LEVEL_M;
        const int32_t rows =
            is_by_node ? s->nodes : key->key == HYDROGEN_MARGIN_MIN_RESILIENCE ? 1 : s->links;
        double *values = mxGetPr(put(margins, key->name, mxCreateDoubleMatrix(rows, 1, mxREAL)));
        must(hydrogen_evaluator_get_margins(evaluator, key->key, design, s->links, values, rows));
    }
    return margins;
}

/* Puts in `result` all that describes one design. */
static void put_review(const Sizing *s, const int32_t *design, mxArray *result) {
    hydrogen_review *review;
    size_t bytes;
    must(hydrogen_review_size(s->problem, &bytes));
    must(hydrogen_review_init(block(bytes, 1), bytes, s->problem, design, s->links, &review));
    for (int32_t outcome = HYDROGEN_RUNNING; outcome != HYDROGEN_FINISHED;)
        must(hydrogen_review_run(review, INT32_MAX, &outcome));
    put_real(result, "capital_cost", review_value(review, HYDROGEN_REVIEW_CAPITAL_COST));
    put_real(result, "energy_cost", review_value(review, HYDROGEN_REVIEW_ENERGY_COST));
    put(result, "limits", findings_table(review, HYDROGEN_REVIEW_LIMITS));
    put(result, "cautions", findings_table(review, HYDROGEN_REVIEW_CAUTIONS));
    put(result, "margins", margins_struct(s, design));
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
    put_catalogue(s, result);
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
    put(result, "improved",
        mxCreateLogicalScalar(search_value(search, HYDROGEN_SEARCH_IS_IMPROVED) != 0));
    put(result, "impossible",
        mxCreateLogicalScalar(search_value(search, HYDROGEN_SEARCH_IS_IMPOSSIBLE) != 0));
    put_design(&s, design, put(result, "design", mxCreateDoubleMatrix(1, s.links, mxREAL)), 0);
    put(result, "pipes", options_table(&s, design, 0));
    put_review(&s, design, result);
    put(result, "network", built_network(&s, design));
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
    put_catalogue(&s, result);
    return result;
}

/* Takes a network, a design and the options. */
mxArray *apply_command(const mxArray *const *arguments) {
    Sizing s = open_sizing(arguments[0], arguments[2]);
    close_struct(&s.options);
    return built_network(&s, to_design(&s, arguments[1], "design"));
}
