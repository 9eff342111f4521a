import ai.timefold.solver.core.api.domain.entity.PlanningEntity;
import ai.timefold.solver.core.api.domain.solution.*;
import ai.timefold.solver.core.api.domain.solution.cloner.SolutionCloner;
import ai.timefold.solver.core.api.domain.valuerange.ValueRangeProvider;
import ai.timefold.solver.core.api.domain.variable.PlanningVariable;
import ai.timefold.solver.core.api.score.buildin.simple.SimpleScore;
import ai.timefold.solver.core.api.score.calculator.IncrementalScoreCalculator;
import ai.timefold.solver.core.api.score.director.ScoreDirector;
import ai.timefold.solver.core.api.solver.SolverFactory;
import ai.timefold.solver.core.config.heuristic.selector.move.factory.MoveIteratorFactoryConfig;
import ai.timefold.solver.core.config.localsearch.LocalSearchPhaseConfig;
import ai.timefold.solver.core.config.localsearch.decider.acceptor.LocalSearchAcceptorConfig;
import ai.timefold.solver.core.config.localsearch.decider.forager.LocalSearchForagerConfig;
import ai.timefold.solver.core.config.score.director.ScoreDirectorFactoryConfig;
import ai.timefold.solver.core.config.solver.*;
import ai.timefold.solver.core.config.solver.termination.TerminationConfig;
import ai.timefold.solver.core.impl.heuristic.move.AbstractMove;
import ai.timefold.solver.core.impl.heuristic.selector.move.factory.MoveIteratorFactory;
import java.lang.management.ManagementFactory;
import java.time.*;
import java.util.*;
import java.util.stream.*;

/**
 * The benchmark in Timefold: simulated annealing with an incremental score, and moves that change or
 * swap blocks of days. Hard rules are penalised, so that the search can pass through rosters that
 * break them. The open edition has one thread, so two solvers run, and the better roster is printed.
 */
public class Rostering {
    /** The best of seven settings, in short runs on instances 8, 12 and 19. */
    static final int PENALTY = 500, HOT = 45, COOL = 3;
    static Problem problem;

    record Contract(int mostMinutes, int leastMinutes, int longestRun, int shortestRun,
            int shortestRest, int mostWeekends, int[] mostShifts, boolean[] away) {}

    static class Problem {
        final int people, days, shifts;
        final int[] minutes;
        final boolean[][] barred;
        final Contract[] staff;
        final int[][] possible, wanted, under, over;
        final int[][][] cost;

        Problem(Scanner in) {
            people = in.nextInt();
            days = in.nextInt();
            shifts = in.nextInt();
            minutes = new int[shifts];
            barred = new boolean[shifts][shifts];
            for (int shift = 1; shift < shifts; shift++) {
                minutes[shift] = in.nextInt();
                for (int next = 1; next < shifts; next++) barred[shift][next] = in.nextInt() > 0;
            }
            staff = new Contract[people];
            possible = new int[people][];
            for (int person = 0; person < people; person++) {
                var own = staff[person] = new Contract(in.nextInt(), in.nextInt(), in.nextInt(),
                        in.nextInt(), in.nextInt(), in.nextInt(), new int[shifts], new boolean[days]);
                for (int shift = 1; shift < shifts; shift++) own.mostShifts[shift] = in.nextInt();
                for (int day = 0; day < days; day++) own.away[day] = in.nextInt() > 0;
                possible[person] = IntStream.range(1, shifts).filter(s -> own.mostShifts[s] > 0).toArray();
            }
            cost = new int[people][days][shifts];
            for (int n = in.nextInt(); n > 0; n--) cost[in.nextInt()][in.nextInt()][in.nextInt()] += in.nextInt();
            wanted = new int[days][shifts];
            under = new int[days][shifts];
            over = new int[days][shifts];
            for (int n = in.nextInt(); n > 0; n--) {
                int day = in.nextInt(), shift = in.nextInt();
                wanted[day][shift] = in.nextInt();
                under[day][shift] = in.nextInt();
                over[day][shift] = in.nextInt();
            }
        }

        boolean allows(int person, int day, int shift) {
            return shift == 0 || !staff[person].away[day] && staff[person].mostShifts[shift] > 0;
        }

        /** What a line's broken rules cost. */
        int penalty(int person, int[] line, int[] counts) {
            var own = staff[person];
            int faults = 0, worked = 0, weekends = 0, start = 0;
            for (int day = 1; day <= days; day++) {
                if (day < days && barred[line[day - 1]][line[day]]) faults++;
                if (day < days && (line[day] > 0) == (line[start] > 0)) continue;
                int length = day - start, least = line[start] > 0 ? own.shortestRun : own.shortestRest;
                if (line[start] > 0) faults += Math.max(length - own.longestRun, 0);
                if (start > 0 && day < days) faults += Math.max(least - length, 0);
                start = day;
            }
            for (int day = 5; day + 1 < days; day += 7) if (line[day] + line[day + 1] > 0) weekends++;
            faults += 2 * Math.max(weekends - own.mostWeekends, 0);
            for (int shift : possible[person]) {
                worked += counts[shift] * minutes[shift];
                faults += Math.max(counts[shift] - own.mostShifts[shift], 0);
            }
            int missed = Math.max(worked - own.mostMinutes, own.leastMinutes - worked);
            return PENALTY * faults + (missed > 0 ? PENALTY * (missed + 480) / 960 : 0);
        }
    }

    @PlanningEntity
    public static class Cell {
        int person, day;
        @PlanningVariable Integer shift;

        public Cell() {}

        Cell(int person, int day, Integer shift) {
            this.person = person;
            this.day = day;
            this.shift = shift;
        }
    }

    @PlanningSolution(solutionCloner = Cloner.class)
    public static class Roster {
        @ValueRangeProvider List<Integer> shifts = IntStream.range(0, problem.shifts).boxed().toList();
        @PlanningEntityCollectionProperty List<Cell> cells = new ArrayList<>();
        @PlanningScore SimpleScore score;
        Best best;
    }

    /** The cheapest roster seen that breaks no rule, which need not be the one that scores best. */
    static class Best {
        int cost = Integer.MAX_VALUE;
        int[][] lines = {};
    }

    public static class Cloner implements SolutionCloner<Roster> {
        public Roster cloneSolution(Roster roster) {
            var copy = new Roster();
            for (var cell : roster.cells) copy.cells.add(new Cell(cell.person, cell.day, cell.shift));
            copy.score = roster.score;
            copy.best = roster.best;
            return copy;
        }
    }

    public static class Calculator implements IncrementalScoreCalculator<Roster, SimpleScore> {
        int[][] lines, counts, staffed;
        int[] penalties;
        final BitSet changed = new BitSet();
        int cost, penalty;
        Best best;

        public void resetWorkingSolution(Roster roster) {
            lines = new int[problem.people][problem.days];
            counts = new int[problem.people][problem.shifts];
            staffed = new int[problem.days][problem.shifts];
            penalties = new int[problem.people];
            cost = penalty = 0;
            best = roster.best;
            for (var cell : roster.cells) afterVariableChanged(cell, "shift");
        }

        /** What the next person in this cell's shift adds to the cost. */
        int marginal(Cell cell) {
            int day = cell.day, shift = cell.shift;
            boolean needed = staffed[day][shift] < problem.wanted[day][shift];
            return problem.cost[cell.person][day][shift]
                    + (needed ? -problem.under[day][shift] : problem.over[day][shift]);
        }

        public void beforeVariableChanged(Object entity, String variable) {
            var cell = (Cell) entity;
            staffed[cell.day][cell.shift]--;
            counts[cell.person][cell.shift]--;
            cost -= marginal(cell);
        }

        public void afterVariableChanged(Object entity, String variable) {
            var cell = (Cell) entity;
            cost += marginal(cell);
            staffed[cell.day][cell.shift]++;
            counts[cell.person][cell.shift]++;
            lines[cell.person][cell.day] = cell.shift;
            changed.set(cell.person);
        }

        public SimpleScore calculateScore() {
            for (int person = changed.nextSetBit(0); person >= 0; person = changed.nextSetBit(person + 1)) {
                penalty -= penalties[person];
                penalty += penalties[person] = problem.penalty(person, lines[person], counts[person]);
            }
            changed.clear();
            if (penalty == 0 && cost < best.cost) {
                best.cost = cost;
                best.lines = Arrays.stream(lines).map(int[]::clone).toArray(int[][]::new);
            }
            return SimpleScore.of(-cost - penalty);
        }

        // No move adds or removes a cell.
        public void beforeEntityAdded(Object entity) {}
        public void afterEntityAdded(Object entity) {}
        public void beforeEntityRemoved(Object entity) {}
        public void afterEntityRemoved(Object entity) {}
    }

    static class Change extends AbstractMove<Roster> {
        final Cell[] cells = new Cell[28];
        final int[] shifts = new int[28];
        int size;
        boolean allowed = true;

        void set(Cell cell, int shift) {
            if (cell.shift == shift) return;
            allowed &= problem.allows(cell.person, cell.day, shift);
            cells[size] = cell;
            shifts[size++] = shift;
        }

        public boolean isMoveDoable(ScoreDirector<Roster> director) {
            return allowed && size > 0;
        }

        protected void doMoveOnGenuineVariables(ScoreDirector<Roster> director) {
            for (int n = 0; n < size; n++) {
                director.beforeVariableChanged(cells[n], "shift");
                cells[n].shift = shifts[n];
                director.afterVariableChanged(cells[n], "shift");
            }
        }
    }

    public static class Moves implements MoveIteratorFactory<Roster, Change> {
        public long getSize(ScoreDirector<Roster> director) {
            return (long) problem.people * problem.people * problem.days;
        }

        public Iterator<Change> createOriginalMoveIterator(ScoreDirector<Roster> director) {
            throw new UnsupportedOperationException("Moves are only drawn at random.");
        }

        public Iterator<Change> createRandomMoveIterator(ScoreDirector<Roster> director, Random random) {
            var cells = director.getWorkingSolution().cells;
            return new Iterator<>() {
                public boolean hasNext() {
                    return true;
                }

                public Change next() {
                    while (true) {
                        var move = draw(cells, random);
                        if (move.isMoveDoable(director)) return move;
                    }
                }
            };
        }

        /** Swaps a block between two people, or two blocks of one person, or gives a block one shift. */
        static Change draw(List<Cell> cells, Random random) {
            int days = problem.days, person = random.nextInt(problem.people), kind = random.nextInt(10);
            int length = 1 + random.nextInt(1 + random.nextInt(kind < 4 ? 10 : 4));
            int day = random.nextInt(days - length + 1), first = person * days + day;
            var move = new Change();
            if (kind < 7) {
                int second = kind < 4 ? random.nextInt(problem.people) * days + day
                        : person * days + random.nextInt(days - length + 1);
                for (int n = 0; n < length && Math.abs(first - second) >= length; n++) {
                    move.set(cells.get(first + n), cells.get(second + n).shift);
                    move.set(cells.get(second + n), cells.get(first + n).shift);
                }
            } else {
                int[] possible = problem.possible[person];
                int shift = random.nextInt(4) == 0 ? 0 : possible[random.nextInt(possible.length)];
                for (int n = 0; n < length; n++) move.set(cells.get(first + n), shift);
            }
            return move;
        }
    }

    /** Timefold cools in a straight line, so a second, cool phase settles the requests. */
    static LocalSearchPhaseConfig annealing(int temperature, long milliseconds) {
        var phase = new LocalSearchPhaseConfig()
                .withMoveSelectorConfig(new MoveIteratorFactoryConfig().withMoveIteratorFactoryClass(Moves.class))
                .withAcceptorConfig(new LocalSearchAcceptorConfig().withSimulatedAnnealingStartingTemperature("" + temperature))
                .withForagerConfig(new LocalSearchForagerConfig().withAcceptedCountLimit(1));
        phase.setTerminationConfig(new TerminationConfig().withSpentLimit(Duration.ofMillis(milliseconds)));
        return phase;
    }

    /** A solver's time is the CPU time of its thread, so a busy machine takes nothing from it. */
    static class CpuClock extends Clock {
        long millis, readAt;

        /** Timefold asks after every move, which is too often for a system call. */
        public long millis() {
            if (System.currentTimeMillis() != readAt) {
                readAt = System.currentTimeMillis();
                millis = ManagementFactory.getThreadMXBean().getCurrentThreadCpuTime() / 1_000_000;
            }
            return millis;
        }

        public Instant instant() {
            return Instant.ofEpochMilli(millis());
        }

        public ZoneId getZone() {
            return ZoneOffset.UTC;
        }

        public Clock withZone(ZoneId zone) {
            return this;
        }
    }

    static Best solve(long seed, long milliseconds) {
        var config = new SolverConfig(new CpuClock()).withSolutionClass(Roster.class).withEntityClasses(Cell.class)
                .withEnvironmentMode(EnvironmentMode.NO_ASSERT).withRandomSeed(seed)
                .withScoreDirectorFactory(new ScoreDirectorFactoryConfig().withIncrementalScoreCalculatorClass(Calculator.class))
                .withPhases(annealing(HOT, milliseconds * 4 / 5), annealing(COOL, milliseconds / 5));
        var roster = new Roster();
        roster.best = new Best();
        for (int person = 0; person < problem.people; person++)
            for (int day = 0; day < problem.days; day++) roster.cells.add(new Cell(person, day, 0));
        return SolverFactory.<Roster>create(config).buildSolver().solve(roster).best;
    }

    public static void main(String[] arguments) {
        var in = new Scanner(System.in);
        long milliseconds = in.nextLong();
        problem = new Problem(in);
        var best = LongStream.range(0, 2).parallel().mapToObj(seed -> solve(seed, milliseconds))
                .min(Comparator.comparingInt(own -> own.cost)).orElseThrow();
        for (int[] line : best.lines)
            System.out.println(Arrays.stream(line).mapToObj(String::valueOf).collect(Collectors.joining(" ")));
    }
}
