#include "common/input/jmt/model.h"
#include "common/input/limits.h"

static bq_status read_jobs(const bq_jmt_model *model, const bq_element *element,
                           const char *attribute, uint32_t *jobs, bq_diag *diag) {
    const char *text = bq_xml_attribute(element, attribute);
    if (bq_parse_count(text, BQ_DECIMAL_POINT, 0, BQ_MAX_JOBS, jobs, diag) == BQ_OK) {
        return BQ_OK;
    }
    return BQ_FAIL(diag, BQ_BAD_INPUT, "%s:%u: %s '%s': %s", model->scenario->file, element->line,
                   attribute, bq_brief(text).text, diag->error);
}

static bq_status place_stated(const bq_jmt_model *model, bq_diag *diag) {
    BQ_EACH_CHILD(entry, bq_xml_child(model->sim, "preload"), "stationPopulations") {
        const bq_element *population = bq_xml_child(entry, "classPopulation");
        const char *name = bq_xml_attribute(entry, "stationName");
        const uint32_t station = bq_name_index_find(&model->names, name);
        uint32_t jobs = 0;
        BQ_TRY(population == NULL ? BQ_OK
                                  : read_jobs(model, population, "population", &jobs, diag));
        if (jobs == 0) {
            continue;
        }
        if (station == BQ_NO_NAME || model->stations[station].node == BQ_EXIT) {
            return BQ_FAIL(diag, BQ_BAD_INPUT,
                           "%s:%u: jobs start at '%s', which is no station on the class's way",
                           model->scenario->file, entry->line, bq_brief(name).text);
        }
        model->scenario->network.nodes[model->stations[station].node].jobs = jobs;
    }
    return BQ_OK;
}

/* JMT lets a station start above its size. Here the excess starts in the first free places, and
 * one job at least starts at node 0, which makes that a closed network's reference. */
static bq_status settle(const bq_jmt_model *model, bq_diag *diag) {
    const bq_scenario *scenario = model->scenario;
    bq_node *nodes = scenario->network.nodes;
    uint64_t excess = 0;
    for (uint32_t i = 0; i < scenario->network.node_count; i++) {
        const uint32_t room = scenario->origins[i].room;
        const bool gives_one =
            model->closed && nodes[0].jobs == 0 && excess == 0 && nodes[i].jobs > 0;
        const uint32_t moved = nodes[i].jobs > room ? nodes[i].jobs - room : gives_one;
        nodes[i].jobs -= moved;
        excess += moved;
    }
    if (excess > 0) {
        bq_note(
            diag,
            "%s: %llu of the jobs start at other stations than in JMT, so that all fit and, in a "
            "closed model, one starts at the reference station",
            scenario->file, (unsigned long long)excess);
    }
    for (uint32_t i = 0; i < scenario->network.node_count; i++) {
        const uint32_t room = scenario->origins[i].room - nodes[i].jobs;
        const bool is_source = !model->closed && i == 0;
        const uint32_t taken = is_source ? 0 : excess < room ? (uint32_t)excess : room;
        nodes[i].jobs += taken;
        excess -= taken;
    }
    return excess == 0
               ? BQ_OK
               : BQ_FAIL(diag, BQ_BAD_INPUT, "%s: there are more jobs than all stations can hold",
                         scenario->file);
}

bq_status bq_jmt_preload(const bq_jmt_model *model, bq_diag *diag) {
    const bq_network *network = &model->scenario->network;
    BQ_TRY(place_stated(model, diag));
    uint32_t customers = 0;
    BQ_TRY(model->closed ? read_jobs(model, model->job_class, "customers", &customers, diag)
                         : BQ_OK);
    const uint64_t placed = bq_network_population(network);
    if (placed == 0) {
        network->nodes[0].jobs = customers;
    } else if (model->closed && placed != customers) {
        bq_note(diag,
                "%s:%u: the class has %u customers, but %llu are preloaded; as in JMT, the preload "
                "counts",
                model->scenario->file, model->job_class->line, customers,
                (unsigned long long)placed);
    }
    return settle(model, diag);
}
