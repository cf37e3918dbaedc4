//! Every number that steers remeshing and repair. Lengths are in nominal edge lengths unless they
//! say otherwise, and angles are given by their cosines.

pub(crate) struct Tuning {
    // Sizing
    /// How far the interface travels between two rounds: half an edge, but only this share of the
    /// clearance, which must last.
    pub(crate) slack_in_clearance: f64,
    /// The error of a chord in 2D and in 3D, where a surface wrinkles if it is tight.
    pub(crate) shape_tolerance: [f64; 2],
    /// The same as a share of a gap, so that chords stay clear of the opposite sheet.
    pub(crate) sagitta_in_gap: f64,
    /// The shortest edge wanted. A tip costs a curve a few points for each halving, but a rim
    /// doubles a surface's.
    pub(crate) finest: [f64; 2],
    /// By how much a round lengthens the edges that repairs needed: in fifteen rounds they double.
    pub(crate) forgetting: f64,

    // Flips, collapses and splits
    /// How far a flip may move the surface: twice the chord error at a radius of ten edges.
    pub(crate) max_shift: f64,
    /// The same on a small feature, in its own edge lengths.
    pub(crate) max_shift_on_detail: f64,
    /// A collapse gets this share of it, as it only takes from a rim, where flips give and take.
    pub(crate) collapse_share: f64,
    /// The furthest (60°) that a collapse turns a facet, which leaves room for the next motion.
    pub(crate) max_turn: f64,
    /// Flips on a flat piece end by themselves, so this budget is only reached on a crumpled one.
    pub(crate) flips_per_facet: usize,
    /// Beyond this angle (60°) to one of its facets, a point's normal says nothing of the curve.
    pub(crate) resolved: f64,
    /// The same (35°) between a sharp edge and its tangent.
    pub(crate) straight: f64,

    // Wrinkles
    /// From this angle (45°) between neighbouring normals a ridge is a crease.
    pub(crate) crease: f64,
    /// For that, a facet must be half this angle off the normal of its points, which is quick to see.
    pub(crate) near_crease: f64,
    /// From this one (155°) an inward crease is a fold.
    pub(crate) fold: f64,
    /// How much of the way to its neighbours' centre a wrinkled point goes at a time.
    pub(crate) pull: f64,

    // Volume correction
    /// The furthest that it shifts a point at a time. More makes bumps.
    pub(crate) max_correction: f64,
    /// The same in gap widths, so that thin sheets are not pierced.
    pub(crate) max_correction_in_gap: f64,
    /// A smaller shift of a body waits, so that rigid motion stays exact.
    pub(crate) least_correction: f64,
    /// A larger one does not wait for the next round. It is well below any chord error.
    pub(crate) urgent_correction: f64,
    pub(crate) urgent_rounds: usize,
    /// How often a local defect passes to the neighbours.
    pub(crate) correction_passes: usize,
    /// How often a step corrects locally and repairs what that breaks.
    pub(crate) correction_rounds: usize,
    /// In a gap of fewer `min_gap`s the mesh has only just conformed, and a shift would break it.
    pub(crate) delicate_gap: f64,

    // Recovery of missing facets. The measures that move the surface can undo each other, so each
    // has a last round; flat bisection, which cannot go round in circles, has the final word.
    /// The second is for a mesh with added vertices, whose removal uses up rounds.
    pub(crate) rounds_of_curved_splits: [usize; 2],
    pub(crate) rounds_of_smoothing: usize,
    pub(crate) rounds_of_yielding: usize,
    pub(crate) rounds_of_delaunay_flips: usize,
    /// Twenty halvings reach `shortest_split`, and flips and untangling take rounds too.
    pub(crate) rounds: usize,
    pub(crate) shortest_split: f64,
    /// An edge this short may collapse even if that turns a facet over.
    pub(crate) speck: f64,
    /// Edges closer in length than this count as equal, which keeps bisection local.
    pub(crate) longer: f64,
    /// A flip to facets that are missing too may cross this share of a gap.
    pub(crate) blind_shift_in_gap: f64,

    // Contact
    /// The thinnest that a flow may squeeze a sheet, in wanted edge lengths. A thinner one needs
    /// ever more points to stay in a Delaunay mesh, and its chords cross.
    pub(crate) min_gap: f64,
    /// From this angle (120°) two normals face each other.
    pub(crate) opposed: f64,
    /// Sheets that have crossed by more have no chord to blame.
    pub(crate) deepest_crossing: f64,
    /// A flow that an edge resolves departs from its linear interpolant by less than this share of
    /// its variation along the edge.
    pub(crate) nonlinearity: f64,
    /// The round from which missing facets are tested for crossings, up to 3D and among slivers,
    /// where crossings come and go while the flips are at work.
    pub(crate) first_crossing_test: [usize; 2],
    /// Curved splits part sheets whose chords cross. If so many more rounds do not, they meet.
    pub(crate) rounds_to_collision: usize,
    /// The size of a fold at the limit of the resolution.
    pub(crate) fold_size: f64,
    /// Where the edges are far shorter than that, some six rings of points are a long way already.
    pub(crate) fold_points: usize,
    /// The push on crossed sheets, times the round; about the error of a chord.
    pub(crate) push: f64,
    /// Once in so many rounds, crossed sheets get the less likely cure.
    pub(crate) other_cure: usize,

    // Relabelling
    /// The default rupture thickness, in wanted edge lengths: that of the shortest edge, as the cells of
    /// a thinner film would set a solver's step.
    pub(crate) rupture: f64,
    /// A film that loses less of the rupture thickness in a step is at rest, but for rounding.
    pub(crate) least_thinning: f64,
    /// The rounds after which a missing facet gives way to the mesh: any, and one at a sharp feature.
    pub(crate) rounds_to_relabel: [usize; 2],
    /// The budget for making the border a manifold. Most points need no repair.
    pub(crate) repairs_per_point: usize,
    /// The most cells of a splinter. A larger piece is a body, however thin.
    pub(crate) splinter_cells: usize,
    /// How many times dearer a cell gets with each change of its label.
    pub(crate) cost_of_change: f64,
    /// What a flat cell costs, in powers of its diameter. For free it would change sides for ever.
    pub(crate) flat_cell: f64,
    /// Into how many parts each part of a step is divided if relabelling has failed.
    pub(crate) finer_parts: usize,

    // Junctions
    /// An edge between two that shrinks below this is contracted: half of the length at which any other is collapsed.
    pub(crate) contraction: f64,
    /// The edge that parts a junction in two is a little longer than that, so that it is not due at once.
    pub(crate) detachment: f64,

    // Walls
    /// The slope from the rim (3°) above which a solver that keeps its contact lines has a wedge there, and no film.
    pub(crate) thinnest_wedge: f64,
    /// A point this close to the wall has reached it.
    pub(crate) touching: f64,
    /// One that was put on the wall is this close at least.
    pub(crate) on_wall: f64,

    /// An edge that meets the wall beyond the first share is cut at the second, or two cuts would fall together.
    pub(crate) cut_shares: [f64; 2],
    /// The wall's vertices keep this share of the clearance from the rim between rounds, and after one.
    pub(crate) clearance_on_wall: [f64; 2],
    /// A cell on one face of the wall is flat if it is less deep, in its own diameters.
    pub(crate) flat_at_wall: f64,
    /// How far an edge may stray to the wrong side of the wall, in its own lengths: anywhere, and as a
    /// chord of a curved face.
    pub(crate) breach: [f64; 2],
    /// The same for a chord, in edge lengths of the interface, so that the domain keeps its volume.
    pub(crate) deepest_chord: f64,
    /// The rim keeps this far from the wall's corners, and waits this far from an edge that it cannot round yet.
    pub(crate) off_corner: [f64; 2],
    /// The sine of the least angle at which the rim steps onto the next face.
    pub(crate) least_contact: f64,
    /// Curvature refines no further within two edges of the rim.
    pub(crate) finest_at_rim: f64,
    /// A point of the rim is on an edge of the wall within this distance, which is less than that at which it waits.
    pub(crate) on_edge: f64,
    /// One that is this near goes there, in place of a new one.
    pub(crate) snap_to_edge: f64,
    /// From this round of recovery on, every other one cuts off what is still missing at the wall.
    pub(crate) rounds_to_cut: usize,
    /// Before that it cuts off only facets below this size, whose splitting would leave specks.
    pub(crate) smallest_split_at_wall: f64,
    /// How much of its gap to a corner a point has left when it turns there.  No point waits that close.
    pub(crate) turning_gap: f64,
    /// An edge of the mesh may go this deep through the wall, or as much as this of its own length if it is short.
    pub(crate) blunting: [f64; 2],
    /// The least distance of a new vertex of the wall from the others.
    pub(crate) steiner_gap: f64,
    /// The size up to which an open body may be a cap that is about to vanish.
    pub(crate) largest_cap: f64,
    /// The size and the thickness below which it goes, unless it is the last body.
    pub(crate) smallest_cap: f64,
    pub(crate) thinnest_cap: f64,

    // Grading and the least angle. A size is the edge length that is wanted at a place.
    /// The most clearance, with which the fewest cells on the interface need repair.
    pub(crate) adapted_clearance: f64,
    /// The size at a point of the interface, in the mean length of its edges, if that is below the nominal one.
    pub(crate) size_at_point: f64,
    /// A cell with a larger circumradius, in sizes, gets a vertex. Edges are then one size long on average.
    pub(crate) largest_radius: f64,
    /// An added vertex goes if another is nearer than the first, in sizes, and below the second if the
    /// cells allow. A new one is further than the second.
    pub(crate) spacing: [f64; 2],
    /// It goes if a point of the interface is nearer than this, in the sizes of that point.
    pub(crate) added_clearance: f64,
    /// The same between rounds for one on the wall, in the shortest edges at the rim. A repair keeps further off.
    pub(crate) added_clearance_on_wall: f64,
    /// It is looked at again when the interface may have come this share of the way to it.
    pub(crate) approach: f64,
    /// A place this near to the wall or to an edge of it, in the distance to the next vertex, goes there.
    pub(crate) snap_to_wall: f64,
    /// The least angle, in degrees, that grading alone strives for in 2D and 3D. Less would set a solver's step.
    pub(crate) usual_angle: [f64; 2],
    /// The search for a place ends at one that gives so many times the least angle, which lasts for some steps.
    pub(crate) ample_angle: f64,
    /// Repairs that each follow from the last move a vertex so often, as moves may go round in circles.
    pub(crate) moves_in_chain: usize,
    /// How far from the centre of a sliver those are tried first, in its circumradii.
    pub(crate) off_sliver: f64,
    /// The places tried for one vertex: at first, and before a repair gives up.
    pub(crate) places: usize,
    pub(crate) more_places: usize,
    /// Above this ratio of circumradius to shortest edge, a cell gets a vertex that makes no shorter edge
    /// whatever angles that gives (Ruppert, 1995). Below it, one that improves them comes first.
    pub(crate) skinny: f64,
    /// A repair keeps this far from other vertices, in the cell's shortest edge: if it is whole, and if
    /// more must follow, which would else go to ever smaller cells.
    pub(crate) repair_spacing: [f64; 2],
    /// In sizes, the distance below which no repair makes a shorter edge than the cell has.
    pub(crate) least_spacing: f64,
    /// No shorter edge of the interface is split for the sake of an angle, in 2D and 3D.
    pub(crate) shortest_for_angle: [f64; 2],
    /// A point is a sharp feature to the cells if its facets turn by more than this (75°), or if it has a shorter edge than this.
    /// In 3D that is well below what a split leaves, which the flow may go on to shorten.
    pub(crate) kink: f64,
    pub(crate) speck_for_angle: [f64; 2],
    /// The rounds in which a flip comes before such a split. Recovery may undo it.
    pub(crate) rounds_of_angle_flips: usize,
    /// The budget of repairs, for each cell that was looked at.
    pub(crate) repairs_per_cell: usize,
    /// How often a step repairs cells, and lets the interface and the wall answer.
    pub(crate) angle_rounds: usize,
    /// Contact angles below this (45°) may force small angles on cells.
    pub(crate) small_contact: f64,
}

pub(crate) const TUNING: Tuning = Tuning {
    slack_in_clearance: 0.35,
    shape_tolerance: [0.005, 0.03],
    sagitta_in_gap: 0.25,
    finest: [0.0625, 0.4],
    forgetting: 1.05,
    max_shift: 0.03,
    max_shift_on_detail: 0.04,
    collapse_share: 0.5,
    max_turn: 0.5,
    flips_per_facet: 16,
    resolved: 0.5,
    straight: 0.82,
    crease: std::f64::consts::FRAC_1_SQRT_2,
    near_crease: 0.924,
    fold: -0.906,
    pull: 0.2,
    max_correction: 0.02,
    max_correction_in_gap: 0.1,
    least_correction: 1e-6,
    urgent_correction: 1e-4,
    urgent_rounds: 16,
    correction_passes: 64,
    correction_rounds: 24,
    delicate_gap: 4.0,
    rounds_of_curved_splits: [6, 8],
    rounds_of_smoothing: 16,
    rounds_of_yielding: 32,
    rounds_of_delaunay_flips: 48,
    rounds: 96,
    shortest_split: 1e-6,
    speck: 1e-2,
    longer: 1.2,
    blind_shift_in_gap: 0.25,
    min_gap: 0.01,
    opposed: -0.5,
    deepest_crossing: 0.25,
    nonlinearity: 0.25,
    first_crossing_test: [3, 40],
    rounds_to_collision: 5,
    fold_size: 1.5,
    fold_points: 128,
    push: 0.002,
    other_cure: 4,
    rupture: 0.5,
    least_thinning: 1e-9,
    rounds_to_relabel: [3, 10],
    repairs_per_point: 16,
    splinter_cells: 64,
    cost_of_change: 4.0,
    flat_cell: 1e-3,
    finer_parts: 4,
    contraction: 0.25,
    detachment: 0.3,
    thinnest_wedge: 0.05,
    touching: 0.01,
    on_wall: 1e-6,

    cut_shares: [0.99, 0.9],
    clearance_on_wall: [0.4, 0.7],
    flat_at_wall: 0.15,
    breach: [1e-3, 0.15],
    deepest_chord: 0.08,
    off_corner: [1e-3, 0.1],
    least_contact: 0.2,
    finest_at_rim: 0.5,
    on_edge: 0.01,
    snap_to_edge: 0.25,
    rounds_to_cut: 16,
    smallest_split_at_wall: 0.25,
    turning_gap: 0.7,
    blunting: [0.005, 0.02],
    steiner_gap: 1e-4,
    largest_cap: 2.0,
    smallest_cap: 0.4,
    thinnest_cap: 0.08,
    adapted_clearance: 0.65,
    size_at_point: 1.5,
    largest_radius: 0.8,
    spacing: [0.52, 0.62],
    added_clearance: 0.5,
    added_clearance_on_wall: 0.2,
    approach: 0.3,
    snap_to_wall: 0.45,
    usual_angle: [15.0, 6.0],
    ample_angle: 1.2,
    moves_in_chain: 6,
    off_sliver: 0.75,
    places: 16,
    more_places: 96,
    skinny: 1.45,
    repair_spacing: [0.45, 0.8],
    least_spacing: 0.2,
    shortest_for_angle: [0.04, 0.3],
    kink: 0.26,
    speck_for_angle: [0.03, 0.08],
    rounds_of_angle_flips: 2,
    repairs_per_cell: 4,
    angle_rounds: 12,
    small_contact: std::f64::consts::FRAC_1_SQRT_2,
};
