/* Choices, scenarios, reviews and analyses on a chain of two pipes, whose heads are known by hand:
 *
 *   reservoir (60 m) --1-- junction 2 (10 m, 10 L/s) --2-- junction 3 (10 m, 10 L/s)
 */
#include "expect.h"

enum { LINKS = 2 };
static const double LENGTH_M = 500, OLD_M = 0.15, OLD_C = 80;

static double loss_m(double flow_m3s, double diameter_m, double c) {
    return 10.6667 * LENGTH_M * pow(flow_m3s / c, 1.852) / pow(diameter_m, 4.871);
}

#define NEAR(ours, theirs) EXPECT(fabs((ours) - (theirs)) < 0.01)

/* With indices from 1, and room for leaks. */
static hydrogen_network *chain(void) {
    const int32_t capacity[] = {3, LINKS, [HYDROGEN_ITEM_LEAK] = 1};
    hydrogen_network *network;
    size_t bytes;
    OK(hydrogen_network_size(capacity, 15, &bytes));
    OK(hydrogen_network_init(block(bytes), bytes, capacity, 15, 1, &network));
    OK(hydrogen_network_add_reservoir(network, "R", 60));
    for (int32_t link = 1; link <= LINKS; link++) {
        OK(hydrogen_network_add_junction(network, NULL, 10));
        OK(hydrogen_network_add_demand(network, link + 1, 0.01, HYDROGEN_NONE));
        OK(hydrogen_network_add_pipe(network, NULL, link, link + 1, LENGTH_M, OLD_M, OLD_C));
    }
    return network;
}

static const double TYPES[] = {0.3, 130, 90, 0, 40, 0.2, 130, 50, 0, 100, 0.2, 140, 70, 1, 100};
static const double RELINING[] = {0.15, 120, 10};
static const int32_t ROOM[] = {2, 1, 1, 1};

static hydrogen_problem *new_problem(const hydrogen_skeleton *skeleton) {
    hydrogen_problem *problem;
    size_t bytes;
    FAILS(BAD_VALUE, hydrogen_problem_size_with(skeleton, TYPES, 2, 3, NULL, 0, ROOM, 4, &bytes));
    FAILS(BAD_VALUE, hydrogen_problem_size_with(skeleton, TYPES + 1, 4, 1, NULL, 0, ROOM, -1, &bytes));
    FAILS(NULL, hydrogen_problem_size_with(skeleton, TYPES, 5, 3, NULL, 1, ROOM, 4, &bytes));
    OK(hydrogen_problem_size_with(skeleton, TYPES, 5, 3, RELINING, 1, ROOM, 4, &bytes));
    void *memory = block(bytes);
    FAILS(SMALL_BLOCK, hydrogen_problem_init_with(memory, bytes - 64, skeleton, TYPES, 5, 3, RELINING, 1, ROOM, 4, &problem));
    OK(hydrogen_problem_init_with(memory, bytes, skeleton, TYPES, 5, 3, RELINING, 1, ROOM, 4, &problem));
    return problem;
}

/* The index of the option of a link that has a choice and a type. */
static int32_t option(const hydrogen_problem *problem, int32_t link, int32_t choice, int32_t type) {
    double count, choices[8], types[8];
    OK(hydrogen_problem_get_values(problem, HYDROGEN_LINK_OPTIONS, link, 1, &count));
    OK(hydrogen_problem_get_options(problem, HYDROGEN_OPTION_CHOICE, link, 1, (int32_t)count, choices));
    OK(hydrogen_problem_get_options(problem, HYDROGEN_OPTION_TYPE, link, 1, (int32_t)count, types));
    FAILS(BAD_INDEX, hydrogen_problem_get_options(problem, HYDROGEN_OPTION_COST, link, (int32_t)count + 1, 1, types));
    for (int32_t i = 0; i < count; i++)
        if (choices[i] == choice && types[i] == type) return i + 1;
    return HYDROGEN_NONE;
}

static hydrogen_review *reviewed(const hydrogen_problem *problem, const int32_t *design) {
    hydrogen_review *review;
    size_t bytes;
    double cost;
    int32_t outcome;
    OK(hydrogen_review_size(problem, &bytes));
    OK(hydrogen_review_init(block(bytes), bytes, problem, design, LINKS, &review));
    FAILS(BAD_VALUE, hydrogen_review_run(review, -1, &outcome));
    do {
        FAILS(OUT_OF_ORDER, hydrogen_review_get_real(review, HYDROGEN_REVIEW_CAPITAL_COST, &cost));
        OK(hydrogen_review_run(review, 1, &outcome));
    } while (outcome == HYDROGEN_RUNNING);
    return review;
}

static double figure(const hydrogen_review *review, int32_t key) {
    double value = NAN;
    OK(hydrogen_review_get_real(review, key, &value));
    return value;
}

static double finding(const hydrogen_review *review, int32_t table, int32_t key, int32_t row) {
    double value = NAN;
    OK(hydrogen_review_get_values(review, table, key, row, 1, &value));
    return value;
}

#define LIMIT(key, row) finding(review, HYDROGEN_REVIEW_LIMITS, HYDROGEN_FINDING_##key, row)

static void each_option_has_its_price_and_builds_its_network(void) {
    hydrogen_problem *problem = new_problem(analyse(chain()));
    const int32_t existing =
        HYDROGEN_CHOICE_KEEP + HYDROGEN_CHOICE_REPLACE + HYDROGEN_CHOICE_PARALLEL + HYDROGEN_CHOICE_RELINE;
    FAILS(BAD_VALUE, hydrogen_problem_set_value(problem, HYDROGEN_LINK_CHOICES, 1, 64));
    FAILS(BAD_VALUE, hydrogen_problem_set_value(problem, HYDROGEN_LINK_CHOICES, 1, 0));
    FAILS(BAD_VALUE, hydrogen_problem_set_value(problem, HYDROGEN_LINK_PRICE_LIST, 1, 7));
    FAILS(BAD_INDEX, hydrogen_problem_set_value(problem, HYDROGEN_LINK_COST_FACTOR, 3, 2));
    OK(hydrogen_problem_set_value(problem, HYDROGEN_LINK_PRICE_LIST, 1, 1));
    OK(hydrogen_problem_set_value(problem, HYDROGEN_LINK_COST_FACTOR, 1, 2));
    OK(hydrogen_problem_set_value(problem, HYDROGEN_LINK_MAX_DIAMETER_M, 2, 0.25));
    for (int32_t link = 1; link <= LINKS; link++)
        OK(hydrogen_problem_set_value(problem, HYDROGEN_LINK_CHOICES, link, existing));
    EXPECT(option(problem, 1, HYDROGEN_CHOICE_REPLACE, 2) == HYDROGEN_NONE);
    EXPECT(option(problem, 2, HYDROGEN_CHOICE_REPLACE, 1) == HYDROGEN_NONE);
    int32_t own[LINKS], changed;
    OK(hydrogen_problem_get_network_design(problem, own, LINKS, &changed));
    EXPECT(changed == 0 && own[1] == option(problem, 2, HYDROGEN_CHOICE_KEEP, HYDROGEN_NONE));

    int32_t design[] = {option(problem, 1, HYDROGEN_CHOICE_PARALLEL, 3),
                        option(problem, 2, HYDROGEN_CHOICE_RELINE, HYDROGEN_NONE)};
    EXPECT(figure(reviewed(problem, design), HYDROGEN_REVIEW_CAPITAL_COST) == LENGTH_M * (2 * 70 + 10));
    hydrogen_network *built;
    size_t bytes;
    double roughness[3];
    char id[32];
    OK(hydrogen_problem_apply_size(problem, design, LINKS, &bytes));
    FAILS(SMALL_BLOCK, hydrogen_problem_apply(block(bytes - 64), bytes - 64, problem, design, LINKS, &built));
    OK(hydrogen_problem_apply(block(bytes), bytes, problem, design, LINKS, &built));
    OK(hydrogen_network_get_values(built, HYDROGEN_LINK_ROUGHNESS, 1, 3, roughness));
    OK(hydrogen_network_get_id(built, HYDROGEN_ITEM_LINK, 3, id, sizeof id));
    EXPECT(roughness[0] == OLD_C && roughness[1] == 120 && roughness[2] == 140 && !strcmp(id, "1_p"));
    const int32_t wrong[] = {HYDROGEN_NONE, 0, 9, 257};
    for (int i = 0; i < 4; i++) {
        design[1] = wrong[i];
        FAILS(BAD_INDEX, hydrogen_problem_apply_size(problem, design, LINKS, &bytes));
    }
}

static void each_rule_has_its_margin(void) {
    hydrogen_problem *problem = new_problem(analyse(chain()));
    OK(hydrogen_problem_set_real(problem, HYDROGEN_PROBLEM_DEMAND_FACTOR, 2));
    OK(hydrogen_problem_set_real(problem, HYDROGEN_PROBLEM_MIN_DIAMETER_M, 0.25));
    OK(hydrogen_problem_set_real(problem, HYDROGEN_PROBLEM_MAX_GRADIENT_M_PER_KM, 5));
    OK(hydrogen_problem_set_real(problem, HYDROGEN_PROBLEM_MIN_VELOCITY_MS, 0.1));
    const int32_t design[] = {option(problem, 1, HYDROGEN_CHOICE_NEW, 1), option(problem, 2, HYDROGEN_CHOICE_NEW, 2)};
    const double expected[] = {5 - 2 * loss_m(0.02, 0.2, 130), 0.02 / 0.031416 - 0.1, -0.05, 100 - 50};
    hydrogen_evaluator *evaluator;
    size_t bytes;
    double margins[LINKS];
    OK(hydrogen_evaluator_size(problem, &bytes));
    OK(hydrogen_evaluator_init(block(bytes), bytes, problem, &evaluator));
    for (int i = 0; i < 4; i++) {
        OK(hydrogen_evaluator_get_margins(evaluator, HYDROGEN_MARGIN_MAX_GRADIENT_M_PER_KM + i, design, LINKS, margins, LINKS));
        NEAR(margins[1], expected[i]);
    }
    const hydrogen_review *review = reviewed(problem, design);
    EXPECT(LIMIT(KIND, 1) == HYDROGEN_MARGIN_PRESSURE_RATING_M && LIMIT(LINK, 1) == 1 && LIMIT(BOUND, 1) == 40);
    EXPECT(LIMIT(KIND, 2) == HYDROGEN_MARGIN_MIN_DIAMETER_M && LIMIT(NODE, 2) == HYDROGEN_NONE);
    EXPECT(figure(review, HYDROGEN_REVIEW_LIMITS) == 5);
    NEAR(figure(review, HYDROGEN_REVIEW_VIOLATION), 10);
}

static void the_tightest_limit_names_its_scenario(void) {
    hydrogen_problem *problem = new_problem(analyse(chain()));
    const int32_t hydrant = 3, link = 2, nowhere = 3, design[] = {1, 1};
    const double fire_m3s = 0.06;
    for (int32_t pipe = 1; pipe <= LINKS; pipe++)
        OK(hydrogen_problem_set_value(problem, HYDROGEN_LINK_ROLE, pipe, HYDROGEN_FIXED));
    FAILS(BAD_VALUE, hydrogen_problem_add_scenario(problem, -3, 1, 14, 14, INFINITY, NULL, NULL, 0, &link, 1));
    FAILS(BAD_INDEX, hydrogen_problem_add_scenario(problem, 0, 1, 14, 14, INFINITY, NULL, NULL, 0, &nowhere, 1));
    OK(hydrogen_problem_add_scenario(problem, HYDROGEN_AT_EVERY_STEP, 1, 14, 14, INFINITY, NULL, NULL, 0, &link, 1));
    OK(hydrogen_problem_add_scenario(problem, HYDROGEN_AT_PEAK, 0.5, 20, 5, INFINITY, &hydrant, &fire_m3s, 1, NULL, 0));
    FAILS(FULL, hydrogen_problem_add_scenario(problem, 0, 1, 14, 14, INFINITY, NULL, NULL, 0, NULL, 0));
    const hydrogen_review *review = reviewed(problem, design);
    EXPECT(figure(review, HYDROGEN_REVIEW_LIMITS) == 3);
    EXPECT(LIMIT(SCENARIO, 1) == 2 && LIMIT(NODE, 1) == hydrant && LIMIT(TIME_S, 1) == 0 && LIMIT(BOUND, 1) == 20);
    EXPECT(fabs(LIMIT(VALUE, 1) - 50 + loss_m(0.07, OLD_M, OLD_C) + loss_m(0.065, OLD_M, OLD_C)) < 0.05);
    EXPECT(LIMIT(SCENARIO, 2) == HYDROGEN_NONE && LIMIT(SCENARIO, 3) == 1);
    NEAR(LIMIT(MARGIN, 3), 50 - loss_m(0.01, OLD_M, OLD_C) - 14);

    OK(hydrogen_problem_set_real(problem, HYDROGEN_PROBLEM_DEMAND_FACTOR, 4));
    FAILS(STALE, hydrogen_review_get_values(review, HYDROGEN_REVIEW_LIMITS, HYDROGEN_FINDING_KIND, 1, 0, NULL));
    review = reviewed(problem, design);
    EXPECT(figure(review, HYDROGEN_REVIEW_CAUTIONS) == 1);
    EXPECT(finding(review, HYDROGEN_REVIEW_CAUTIONS, HYDROGEN_FINDING_KIND, 1) == HYDROGEN_CAUTION_HIGH_VELOCITY);
    FAILS(BAD_VALUE, hydrogen_problem_set_real(problem, HYDROGEN_PROBLEM_DISCOUNT_RATE, 5));
}

static void a_search_proves_that_there_is_no_design(void) {
    hydrogen_problem *problem = new_problem(analyse(chain()));
    for (int32_t is_too_high = 0; is_too_high < 2; is_too_high++) {
        int64_t is_impossible = -1, is_improved = -1;
        int32_t outcome;
        OK(hydrogen_problem_set_real(problem, HYDROGEN_PROBLEM_MIN_PRESSURE_M, is_too_high ? 51 : 30));
        hydrogen_search *search = new_search(problem);
        OK(hydrogen_search_get_int(search, HYDROGEN_SEARCH_IS_IMPROVED, &is_improved));
        OK(hydrogen_search_run(search, new_worker(search), INT64_MAX, &outcome));
        OK(hydrogen_search_get_int(search, HYDROGEN_SEARCH_IS_IMPOSSIBLE, &is_impossible));
        EXPECT(is_improved == 0 && is_impossible == is_too_high);
        const int32_t design[LINKS] = {1, 1};
        const hydrogen_review *review = reviewed(problem, design);
        EXPECT(figure(review, HYDROGEN_REVIEW_PROOFS) == is_too_high);
        /* The reservoir is 50 m above the junctions. */
        EXPECT(!is_too_high || finding(review, HYDROGEN_REVIEW_PROOFS, HYDROGEN_FINDING_VALUE, 1) < 50);
    }
}

static double row(const hydrogen_analysis *analysis, int32_t key, int32_t index) {
    double value = NAN;
    OK(hydrogen_analysis_get_values(analysis, key, index, 1, &value));
    return value;
}

static hydrogen_analysis *analysed(int32_t kind, const int32_t *elements, int32_t count) {
    const hydrogen_skeleton *skeleton = analyse(chain());
    const int32_t nowhere = 4;
    hydrogen_analysis *analysis;
    size_t bytes;
    int32_t outcome;
    FAILS(BAD_VALUE, hydrogen_analysis_size(skeleton, 2, count, &bytes));
    OK(hydrogen_analysis_size(skeleton, kind, count, &bytes));
    void *memory = block(bytes);
    FAILS(BAD_INDEX, hydrogen_analysis_init(memory, bytes, skeleton, kind, &nowhere, 1, &analysis));
    OK(hydrogen_analysis_init(memory, bytes, skeleton, kind, elements, count, &analysis));
    OK(hydrogen_analysis_set_real(analysis, HYDROGEN_ANALYSIS_MIN_PRESSURE_M, 20));
    FAILS(BAD_VALUE, hydrogen_analysis_set_real(analysis, HYDROGEN_ANALYSIS_MIN_PRESSURE_M, INFINITY));
    do {
        FAILS(OUT_OF_ORDER, hydrogen_analysis_get_values(analysis, HYDROGEN_ROW_RESULT, 1, 0, NULL));
        OK(hydrogen_analysis_run(analysis, 1, &outcome));
    } while (outcome == HYDROGEN_RUNNING);
    FAILS(OUT_OF_ORDER, hydrogen_analysis_set_real(analysis, HYDROGEN_ANALYSIS_TIME_S, 0));
    return analysis;
}

static void analyses_agree_with_hazen_williams(void) {
    const int32_t hydrant = 2;
    const hydrogen_analysis *fires = analysed(HYDROGEN_FIRE_FLOW, &hydrant, 1);
    const double fire_m3s = row(fires, HYDROGEN_ROW_AVAILABLE_M3S, 1);
    NEAR(50 - loss_m(0.02 + fire_m3s, OLD_M, OLD_C) - loss_m(0.01, OLD_M, OLD_C), 20);
    EXPECT(row(fires, HYDROGEN_ROW_WORST_NODE, 1) == 3 && row(fires, HYDROGEN_ROW_RESULT, 1) == HYDROGEN_RESULT_SOLVED);

    const hydrogen_analysis *outages = analysed(HYDROGEN_OUTAGES, NULL, 0);
    EXPECT(row(outages, HYDROGEN_ROW_JUNCTIONS_CUT_OFF, 1) == 2 && isnan(row(outages, HYDROGEN_ROW_LEAST_PRESSURE_M, 1)));
    EXPECT(row(outages, HYDROGEN_ROW_ELEMENT, 2) == 2 && row(outages, HYDROGEN_ROW_CUT_OFF_M3S, 2) == 0.01);
    NEAR(row(outages, HYDROGEN_ROW_LEAST_PRESSURE_M, 2), 50 - loss_m(0.01, OLD_M, OLD_C));
}

static void all_that_is_wrong_is_told(void) {
    hydrogen_network *network = chain();
    FAILS(BAD_VALUE, hydrogen_network_set_value(network, HYDROGEN_LINK_LEAK_AREA_M2_PER_M, 1, -1));
    FAILS(BAD_INDEX, hydrogen_network_set_value(network, HYDROGEN_LINK_PRICE_PER_KWH, 1, 0.1));
    OK(hydrogen_network_set_value(network, HYDROGEN_LINK_STATUS, 1, HYDROGEN_CLOSED));
    hydrogen_solver *solver = new_solver(analyse(network));
    double cut_off_m3s[3];
    int32_t outcome, link;
    FAILS(OUT_OF_ORDER, hydrogen_solver_find_ill_conditioned(solver, &link));
    OK(hydrogen_solver_solve(solver, &outcome));
    OK(hydrogen_solver_get_values(solver, HYDROGEN_NODE_CUT_OFF_M3S, 1, 3, cut_off_m3s));
    EXPECT(cut_off_m3s[0] == 0 && cut_off_m3s[1] == 0.01 && cut_off_m3s[2] == 0.01);

    const char text[] = "[RESERVOIRS]\nR 9\n[JUNCTIONS]\nA x\nB y\n[PIPES]\nP R A 9 99 99\nQ A B 9 99 99\n";
    char log[512];
    size_t bytes;
    OK(hydrogen_network_read_size(text, strlen(text), log, sizeof log, &bytes));
    FAILS(FORMAT, hydrogen_network_read(block(bytes), bytes, text, strlen(text), 0, log, sizeof log, &network));
    EXPECT(strstr(log, "line 4") && strstr(log, "\nline 5"));
}

/* A pump at its design point of 20 L/s and 30 m for two hours, at the default efficiency. */
static void a_pump_gives_an_account_of_its_run(void) {
    const char text[] = "[OPTIONS]\nUNITS LPS\n[TIMES]\nDURATION 2\n[RESERVOIRS]\nR 9\n[JUNCTIONS]\nA 0 20\n"
                        "[PUMPS]\nU R A HEAD C\n[CURVES]\nC 20 30\n[ENERGY]\nGLOBAL PRICE 0.5\n";
    const double power_kw = 9.81 * 0.02 * 30 / 0.75;
    const struct { int32_t key; double value; } expected[] = {
        {HYDROGEN_LINK_ENERGY_KWH, 2 * power_kw}, {HYDROGEN_LINK_ENERGY_COST, power_kw},
        {HYDROGEN_LINK_PEAK_POWER_KW, power_kw},  {HYDROGEN_LINK_RUNNING_S, 7200},
        {HYDROGEN_LINK_PUMPED_M3, 144},           {HYDROGEN_LINK_MEAN_EFFICIENCY, 0.75}};
    char log[512];
    size_t bytes;
    hydrogen_network *network;
    OK(hydrogen_network_read_size(text, strlen(text), log, sizeof log, &bytes));
    OK(hydrogen_network_read(block(bytes), bytes, text, strlen(text), 0, log, sizeof log, &network));
    hydrogen_solver *solver = new_solver(analyse(network));
    for (int32_t outcome = HYDROGEN_SOLVED; outcome == HYDROGEN_SOLVED;) OK(hydrogen_solver_step(solver, &outcome));
    for (size_t index = 0; index < sizeof expected / sizeof *expected; index++) {
        double value;
        OK(hydrogen_solver_get_values(solver, expected[index].key, 0, 1, &value));
        EXPECT(fabs(value / expected[index].value - 1) < 2e-3);
    }
}

int main(void) {
    each_option_has_its_price_and_builds_its_network();
    each_rule_has_its_margin();
    the_tightest_limit_names_its_scenario();
    free_blocks();
    a_search_proves_that_there_is_no_design();
    analyses_agree_with_hazen_williams();
    all_that_is_wrong_is_told();
    free_blocks();
    a_pump_gives_an_account_of_its_run();
    free_blocks();
    return failures != 0;
}
